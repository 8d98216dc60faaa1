"""Show how the page's tables are read: each column's role, the questions, and the receipt."""

import json
from dataclasses import replace
from typing import Any, cast

from checkers import Instance
from checkers.core.rationals import brief
from csr_exact import properties
from csr_exact.api import reading as service
from csr_exact.api.reading import ResultRead, TableRead, TablesRead
from csr_exact.api.submissions import kind_of_submission
from csr_exact.messages import page as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.remedies import ColumnRole, Remedy
from csr_exact.options.reading import KEYS
from csr_exact.options.recipe import ReadingJob, Recipe
from csr_exact.views.nouns import nouns_in
from csr_exact.web.answers import Applied, said
from csr_exact.web.call import PageCall
from csr_exact.web.menus import menus
from csr_exact.web.protocol.common import Nouns, PageAnswer, PageFile, PageTables
from csr_exact.web.protocol.replies import (
    AuditMenu,
    QuestionReply,
    ReadReply,
    TableReply,
    TotalsReply,
)
from csr_exact.web.protocol.requests import ReadRequest
from csr_exact.web.tables import job_of, places_most, positions, tables_read, with_job
from csr_exact.web.voice import PageVoice

SHOWN_LETTERS = 60  # of each sample cell


class _Questions:
    """Turns the doubts of one job into questions, each with the tables that its answers give."""

    def __init__(self, voice: PageVoice, tables: PageTables, job: ReadingJob) -> None:
        self.voice = voice
        self.tables = tables
        self.job = job

    def apply(self, remedy: Remedy) -> Applied | None:
        if not service.can_apply(remedy):
            return None
        return Applied(with_job(self.tables, service.apply_remedy(self.job, remedy)), {})

    def _source_of(self, doubt: Doubt) -> int | None:
        found = []
        for kind, _, position in positions(self.tables):
            source = self.tables["sources"][position]
            if (kind, source["file"]["name"]) == (doubt.table, doubt.file):
                found.append((source["sheet"] != doubt.sheet, position))
        return min(found)[1] if found else None

    def _acceptance(self, doubt: Doubt, answers: list[PageAnswer]) -> PageAnswer | None:
        if doubt.blocking:
            return None
        tables = with_job(self.tables, service.accept_doubt(self.job, doubt))
        if any(answer["tables"] == tables for answer in answers):
            return None
        label = self.voice.say(texts.IT_IS_RIGHT())
        return {"label": label, "effect": "", "tables": tables, "settings": {}}

    def of(self, doubt: Doubt) -> QuestionReply:
        question = said(self.voice, doubt.text, self.apply)
        return {
            "said": question,
            "source": self._source_of(doubt),
            "columns": list(doubt.columns),
            "key": doubt.key,
            "blocking": doubt.blocking,
            "accept": self._acceptance(doubt, question["answers"]),
        }


def _likely_roles(table: TableRead, key: str, doubts: list[Doubt]) -> list[str]:
    roles = []
    for doubt in doubts:
        if doubt.table == table.kind and key in doubt.columns:
            changes = (change for remedy in doubt.remedies for change in remedy.changes)
            offered = (own for own in changes if isinstance(own, ColumnRole))
            roles += [change.role for change in offered if key in change.columns]
            roles += doubt.roles
    return list(dict.fromkeys([*roles, "ignore"]))


def _table(table: TableRead, source: int, doubts: list[Doubt]) -> TableReply:
    return {
        "source": source,
        "rows": table.rows,
        "keys": dict(table.keys),
        "columns": [
            {
                "key": column.key,
                "position": column.position,
                "uses": [dict(use) for use in column.uses] or [{"role": ""}],
                "cells": [cell[:SHOWN_LETTERS] for cell in column.samples],
                "likely": _likely_roles(table, column.key, doubts),
                "absent": column.absent,
            }
            for column in table.columns
        ],
    }


def _guessed_nouns(tables: list[TableRead]) -> dict[str, str]:
    def titles(*roles: str) -> list[str]:
        columns = (column for table in tables for column in table.columns)
        return [own.key for own in columns if any(use["role"] in roles for use in own.uses)]

    def names(*kinds: str) -> list[str]:
        return [f"{own.sheet or ''} {own.file}" for own in tables if own.kind in kinds]

    every_title = [column.key for table in tables for column in table.columns]
    of_agents = [*titles("agent"), *names("preferences", "roster"), *every_title]
    questions = [title.partition("[")[0] for title in titles("rating") if "[" in title]
    of_objects = [*titles("object"), *names("supplies"), *questions]
    return nouns_in(of_agents, [*of_objects, *titles("choice", "list", "ticks")])


def _totals(instance: Instance, tables: PageTables, job: ReadingJob) -> TotalsReply:
    seats = sum(supply for supply in instance.supplies if supply is not None)
    is_plain = seats % 1 == 0 and seats < 10**12
    changes = [[bound["row"], bound["amount"]] for bound in tables["bounds"]]
    return {
        "agents": len(instance.agents),
        "objects": len(instance.objects) - (instance.outside is not None),
        "seats": f"{int(seats):,}" if is_plain else brief(seats),
        "sha256": instance.sha256,
        "basis": json.dumps([instance.sha256, places_most(job), changes]),
    }


def _audit_menu(voice: PageVoice, instance: Instance, data: dict[str, Any]) -> AuditMenu:
    kind = kind_of_submission(data, instance)
    usual = properties.usually_required(kind, has_priorities=instance.priorities is not None)
    return {
        "is_final": kind == properties.LIST,
        "offered": [[own.name, voice.fill(own.label, {})] for own in properties.suitable(kind)],
        # Unlisted objects tie, so deferred acceptance often has no one outcome to compare with.
        "required": [name for name in usual if name != "deferred-acceptance"],
    }


def _recipe_file(call: PageCall, read: TablesRead, job: ReadingJob) -> PageFile | None:
    if read.recipe is not None and places_most(job):
        read = replace(read, recipe=cast(Recipe, {**read.recipe, "place_most": True}))
    text = read.recipe_text
    return None if text is None else call.documents.offer("recipe.toml", text)


def _shown_tables(
    shown: list[TableRead], tables: PageTables, doubts: list[Doubt]
) -> list[TableReply]:
    sources = {(kind, index): position for kind, index, position in positions(tables)}
    found = [table for table in shown if (table.kind, table.index) in sources]
    return [_table(table, sources[table.kind, table.index], doubts) for table in found]


def _asked(doubts: list[Doubt]) -> list[Doubt]:
    """While a question is open, a warning may be about a reading that will not stand."""
    return [doubt for doubt in doubts if doubt.blocking] or doubts


def _rules(read: TablesRead, job: ReadingJob) -> dict[str, Any]:
    rules = {**(read.recipe or job.base or {}), "place_most": places_most(job) or None}
    return {name: value for name, value in rules.items() if name in KEYS}


def read(call: PageCall, request: ReadRequest) -> ReadReply:
    """All that the page shows of the tables. Without totals, a question or the error says why."""
    tables = request["tables"]
    main = tables_read(call, tables, request["purpose"])
    job = job_of(call, tables) if main.job.contents else main.job
    instance = main.instance
    result = ResultRead()
    if request["purpose"] == "audit" and instance is not None:
        result = service.read_result_table(job, instance)
        if result.data is None:
            instance = None  # there is nothing to go on with
    shown = [*main.tables, *filter(None, [result.table])]
    voice = PageVoice(_guessed_nouns(shown)) if request["guess_nouns"] else call.voice
    doubts = _asked([*main.doubts, *result.doubts])
    questions = _Questions(voice, tables, job)
    error = main.error or result.error
    return {
        "totals": None if instance is None else _totals(instance, tables, job),
        "error": None if error is None else said(voice, error, questions.apply),
        "questions": [questions.of(doubt) for doubt in doubts],
        "tables": _shown_tables(shown, tables, doubts),
        "receipt": [voice.say(line) for line in (*main.receipt, *result.receipt)],
        "recipe": _recipe_file(call, main, job),
        "rules": _rules(main, job),
        "menus": menus(voice, {table.kind for table in shown}),
        "nouns": cast(Nouns, {name: voice.term(name) for name in texts.PLAIN_NOUNS}),
        "audit": _audit_menu(voice, instance, result.data) if instance and result.data else None,
    }
