"""What each column of a table of quotas is. None may be left unexplained: it could be a bound."""

import os
import re

from csr_exact.formats.files.cells import Names, is_numeric, likeness, words
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import AGREED, KNOWN, Column, named, rows_of, values_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.named import give_groups
from csr_exact.formats.read.quotas import EACH
from csr_exact.formats.read.supplies import owners_in
from csr_exact.messages import reading_questions as texts
from csr_exact.messages.names import unknown_name
from csr_exact.options.roles import WISHES

_BOUNDS = titles.QUOTA["min"] + titles.QUOTA["max"]


def _is_proportion(column: Column) -> bool:
    return bool(re.search("%|percent|share|proportion|fraction", column.title.lower()))


class QuotaGuess:
    """Guesses one table of quotas. Columns of other tables that it refers to get roles too."""

    def __init__(self, draft: Draft, others: list[Draft], names: dict[str, Names]) -> None:
        self.draft = draft
        self.names = names  # of the agents, groups and objects
        self.supplies = next((table for table in others if table.kind == "supplies"), None)
        self.facts = {
            column: table
            for table in others
            for column in table.columns
            if table.kind != "supplies" and not column.has(*WISHES, "rank")
            if not column.has("ignore") or column.reason == KNOWN or column.is_unsure
        }

    def _fact(self, title: str) -> Column | None:
        """The column of the preferences or the roster with this title."""
        found = [column for column in self.facts if title and column.said == words(title)]
        return found[0] if len(found) == 1 else None

    def _feature_and_value(self) -> None:
        """A column whose values are titles of the preference table, and one of their values."""
        draft = self.draft
        found = [
            c
            for c in draft.undecided
            if 2 * sum(bool(self._fact(v)) for v in c.values) >= len(c.values) > 0
        ]
        found = (
            draft.having("feature") or found or [c for c in draft.undecided if c.said == "feature"]
        )
        if not found or not self.facts:
            return
        hits = {c: self._hits(found[0], c) for c in draft.undecided if c is not found[0]}
        hits = {
            c: count for c, count in hits.items() if not c.titled(_BOUNDS, titles.QUOTA["objects"])
        }
        titled = {"feature", "value"} <= {column.said for column in draft.columns}
        if any(hits.values()) or titled or draft.having("feature", "value"):
            draft.resolve("feature", found[:1])
            draft.resolve("value", sorted(hits, key=lambda c: (-hits[c], c.said != "value"))[:1])

    def _hits(self, feature: Column, column: Column) -> int:
        facts = {title: self._fact(title) for title in feature.distinct}
        held = {title: set(map(likeness, fact.distinct)) for title, fact in facts.items() if fact}
        rows = rows_of([feature, column])
        return sum(likeness(v) in held.get(f, ()) or v.lower() in EACH for f, v in rows)

    def _is_fact(self, column: Column) -> bool:
        """A "School" may be where the agents come from, and not what they get."""
        own = self._fact(column.title)
        return bool(
            own and own.distinct & column.distinct and not column.share(self.names["object"])
        )

    def _by_titles(self) -> None:
        draft = self.draft
        bounded = any(column.titled(_BOUNDS) for column in draft.columns)
        for role, names in titles.QUOTA.items():
            found = [c for c in draft.undecided if c.titled(names) and "%" not in c.title]
            # "Quota" over numbers is the bound itself.
            found = [c for c in found if c.said != "quota" or bounded or not c.mostly_numbers]
            draft.resolve(role, [c for c in found if role != "objects" or not self._is_fact(c)])

    def _loose_bounds(self) -> None:
        """Not "Max age", nor "Max per project"; and "Reserved seats" may as well be a floor."""
        draft = self.draft
        for role, pattern in (("min", titles.MINIMUM), ("max", titles.MAXIMUM)):
            other = re.compile(r"\b(per|hours)\b" + ("|reserv" if role == "max" else ""))
            found = [c for c in draft.undecided if c.mentions(pattern) and c.mostly_numbers]
            found = [c for c in found if not c.mentions(titles.CONDITION, other)]
            found = [column for column in found if not _is_proportion(column)]
            draft.resolve(role, found if len(found) == 1 else [])
        for column in (c for c in draft.having("min") if c.mentions(titles.OR_ZERO)):
            column.uses[-1]["or_zero"] = True

    def _owner_merit(self, column: Column, other: Column) -> tuple[bool, bool, int] | None:
        names = Names(column.distinct, "owner")
        values = {likeness(part) for cell in other.distinct for part in owners_in(cell, names)}
        hits = sum(bool(names.find(value)) for value in values)
        titled = column.said == other.said
        # Numbers match by chance, unless they are a key that covers the other column.
        sure = not column.mostly_numbers or (column.is_key and hits == len(values))
        return (
            (bool(hits), titled, hits)
            if titled or (hits and (sure or column.has("owner")))
            else None
        )

    def _likeliest_owners(self, supplies: Draft) -> list[tuple[Column, Column]]:
        """The pairs of a column here and one of the supplies whose values agree best."""
        draft = self.draft
        own = draft.having("owner") or [c for c in draft.columns if not c.uses or c.has("name")]
        theirs = [c for c in supplies.columns if not c.uses or c.has("owner", "slot", "day")]
        theirs += [c for c in supplies.having("ignore") if c.is_unsure]
        tried = {(mine, other): self._owner_merit(mine, other) for mine in own for other in theirs}
        merits = {pair: merit for pair, merit in tried.items() if merit}
        return [pair for pair, merit in merits.items() if merit == max(merits.values())]

    def _owner(self, supplies: Draft) -> None:
        """A column whose values are those of a column beside the supplies, such as supervisors."""
        draft = self.draft
        best = self._likeliest_owners(supplies)
        if best[1:] and best[0][0] is best[1][0]:
            question = texts.FITS_SEVERAL(columns=named(other for _, other in best))
            raise draft.stop(question.at(draft.where(best[0][0])), best[0][:1], ["owner"])
        for column, other in best[:1]:
            column.uses = []
            draft.give(
                [column],
                "owner",
                "the supplies have its values",
                owner=supplies.sheet.keys[other.index],
            )
            if not other.has("owner"):
                other.uses = [own for own in other.uses if own["role"] != "ignore"]
                other.is_unsure = False
                supplies.give([other], "owner", "quotas name its values")

    def _by_values(self) -> None:
        draft = self.draft
        found = [c for c in draft.undecided if self._fact(c.title) and not titles.is_extra(c.title)]
        value = draft.resolve("value", found if len(found) == 1 else [])
        if value and not draft.having("feature") and (fact := self._fact(value.title)):
            value.uses[-1]["feature"] = str(fact.title)
        found = [
            c
            for c in draft.undecided
            if not c.mostly_numbers and c.share(self.names["object"]) == 1
        ]
        if not draft.having("owner") and len(found) == 1:
            draft.resolve("objects", found)

    def _make_groups(self) -> None:
        """The columns of the agents that the quotas speak of become groups."""
        draft = self.draft
        groups = self.names["group"]
        features = [column.uses[-1].get("feature", "") for column in draft.having("value")]
        features += [cell for column in draft.having("feature") for cell in column.values]
        wanted = list(map(self._fact, dict.fromkeys(features)))
        known = Names(values_of(c for c in self.facts if c.has("group")), "group")
        for cell in (
            v for c in draft.having("group") for v in dict.fromkeys(c.values) if not groups.find(v)
        ):
            for part in (likeness(p) for p in re.split("[|;,]", cell) if not known.find(p.strip())):
                holders = [c for c in self.facts if part in map(likeness, c.distinct)]
                wanted += holders if len(holders) == 1 else []
        for column in filter(None, wanted):
            order = 1 + sum(other.has("group") for other in self.facts)
            give_groups(self.facts[column], column, "quotas speak of it", order)

    def _doubt_the_rest(self) -> None:
        draft = self.draft
        owned = self.draft.having("owner")
        for column in draft.undecided:
            counts = column.any_number and not column.titled(titles.SERIAL)
            if column.titled(titles.EXTRA) or (owned and not counts):
                continue
            unknown = unknown_name("column", column.title, (*titles.QUOTA, "feature", "value"))
            question = texts.QUOTA_PROPORTION(unknown=unknown)
            if not _is_proportion(column):
                question = texts.QUOTA_COLUMN(unknown=unknown)
            if column.mostly_numbers and not _is_proportion(column):
                question = question.with_remedies(
                    draft.remedy("max", [column], texts.IF_MAXIMUM()),
                    draft.remedy("min", [column], texts.IF_MINIMUM()),
                )
            question = question.with_remedies(draft.remedy("ignore", [column], texts.TO_IGNORE()))
            draft.ask(question, [column], ("min", "max", "group", "objects", "ignore"))
        if not draft.having("min", "max", "max-at"):
            draft.stopped = True
            if not draft.doubts:
                raise draft.stop(texts.NO_BOUNDS(), roles=("min", "max"))

    def _by_objects(self) -> None:
        """In a matrix, each column is titled by an object and holds its maxima."""
        draft = self.draft
        for column in draft.undecided:
            if column.all_numbers and self.names["object"].find(column.inner):
                draft.give([column], "max-at", AGREED)
        for column in draft.to_complete("max-at"):
            if column.inner != draft.sheet.header[column.index]:
                column.use("max-at").setdefault("object", str(column.inner))

    def _is_one_object(self) -> bool:
        """With one object beside the outside option, as in a panel, every quota is for that."""
        has_outside = bool(self.draft.flags.keys() & {"outside", "panel"})
        return len(self.names["object"].declared) - has_outside < 2

    def _by_file_name(self) -> None:
        """A table that names no objects, in a file or sheet that is named after one, is for it."""
        draft = self.draft
        if draft.having("objects", "owner", "max-at", "each") or "object" in draft.plan.keys:
            return
        stem = os.path.splitext(os.path.basename(draft.part["file"]))[0]
        name = draft.part.get("sheet", stem).replace("_", " ").replace("-", " ")
        item = self.names["object"].find(name) or self.names["object"].find(stem)
        is_group = any(likeness(name) in map(likeness, fact.distinct) for fact in self.facts)
        if item and not is_group and not self._is_one_object():
            draft.part["object"] = item

    def _doubt_names(self, column: Column) -> None:
        """Under "name", an agent or object is more likely what the quota is on than its label."""
        draft = self.draft
        who = draft.having("agents", "group", "who", "value")
        what = draft.having("objects")
        kinds = ([] if who else ["agent", "group"]) + ([] if what else ["object"])
        for row, name in enumerate(column.cells):
            line = draft.sheet.rows[row][0]
            place = draft.sheet.place(line)
            if words(name) in titles.TOTAL and not any(c.cells[row] for c in who + what):
                remedy = draft.key_remedy("skip_line", line, texts.TO_LEAVE_OUT())
                question = texts.OTHER_FOOTER(name=name).with_remedies(remedy)
                draft.ask(question.at(place), key="skip_line", subject=name)
            for kind in kinds:
                if column.said == "name" and self.names[kind].find(name):
                    question = texts.NAME_OR_SUBJECT(kind=kind, name=name)
                    raise draft.stop(question.at(place), [column])

    def _supervisors(self) -> None:
        """PrefLib's project 142 is the alternative named "Project 142", whatever its index."""
        draft = self.draft
        if not draft.having("objects"):
            raise draft.stop(texts.NO_SUPERVISED())
        draft.having("objects")[0].uses[-1]["prefix"] = "Project "

    def guess(self) -> None:
        draft = self.draft
        if draft.has_base:
            draft.obey_roles()
            return
        if (
            draft.flags.get("bare")
            and len(draft.columns) == 2
            and is_numeric(draft.columns[1].title)
        ):
            draft.recut(header=[])
            for column, title in zip(draft.columns, ("name", "max"), strict=True):
                column.retitle(title)
        draft.obey_roles()
        self._feature_and_value()
        self._by_titles()
        self._loose_bounds()
        if self.supplies and not draft.having("objects"):
            self._owner(self.supplies)
        self._by_objects()
        self._by_values()
        self._by_file_name()
        self._make_groups()
        self._doubt_the_rest()
        if any(c.said == "supervisor" for c in draft.columns) and not draft.having("owner"):
            self._supervisors()
        if not draft.having("owner"):
            for column in draft.having("name"):
                if not draft.stated_uses(column):
                    self._doubt_names(column)
