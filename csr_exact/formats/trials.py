"""Try each remedy before it is offered: drop it if it does not help, or else say what it does."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from checkers import InputError
from csr_exact.certificates import Json
from csr_exact.formats.attempt import Attempt, attempt
from csr_exact.formats.effects import effect_of, what_is_read
from csr_exact.formats.jobs import OpenJob, open_job
from csr_exact.formats.recipe import numbered_tables, uses_of
from csr_exact.formats.remedies import is_complete, with_remedy
from csr_exact.messages import reading_review as texts
from csr_exact.messages import reading_tables
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Change, ColumnRole, Remedy, Setting
from csr_exact.options.changes import is_in_recipes, setting
from csr_exact.options.recipe import OPEN

# Each trial reads all tables again, so large tables get few.
CELLS_FOR_TRIALS = 300_000
MOST_TRIALS = 40
_SECOND_ROWS = (reading_tables.SECOND_ROW.code, reading_tables.SECOND_ROW_DIFFERS.code)


def _cause(fault: Message) -> tuple[str, str]:
    """What stays the same of a fault when another one is mended."""
    return fault.code, repr(sorted(fault.parameters.items()))


def _problems(result: Attempt) -> set[tuple[str, str]]:
    """All that stops a reading."""
    return {_cause(text) for text in (*result.faults, *(q.text for q in result.questions))}


def _only_settles(remedy: Remedy) -> bool:
    """Whether the remedy says that all is as it should be."""
    return all(
        change.role == "ignore" if isinstance(change, ColumnRole) else change.option == "accept"
        for change in remedy.changes
    )


def _edits(before: Json, after: Json) -> Iterator[Change]:
    """The lines of a recipe that completing a role has changed, which a user must type too."""
    old = {(kind, index): part for kind, index, part in numbered_tables(before)}
    for kind, index, part in numbered_tables(after):
        earlier = old.get((kind, index), {})
        if part.get("blank") != earlier.get("blank"):
            yield setting("blank", tuple(part["blank"]), kind, index)
        entries = earlier.get("columns", {})
        for key, entry in part.get("columns", {}).items():
            if entry != entries.get(key, entries.get("*")):
                own = uses_of(entry)[0]
                role = own.pop("role").removesuffix(OPEN)
                yield ColumnRole(kind, role, (key,), None, own, index)


class Trials:
    """Tries the remedies of one reading, within an allowance that depends on its size."""

    def __init__(self, opened: OpenJob, result: Attempt) -> None:
        self.opened = opened
        self.before = result
        sheets = opened.files.sheets.values()
        cells = max((len(sheet.rows) * len(sheet.header) for sheet in sheets), default=0)
        cells += sum(map(len, opened.files.contents.values())) // 100
        self.allowance = min(MOST_TRIALS, CELLS_FOR_TRIALS // max(cells, 1))
        self._demand = result.assembly.instance.demand if result.assembly else 1
        self._tried: dict[str, Attempt | None] = {}

    def _outcome(self, remedy: Remedy) -> Attempt | None:
        """The reading with the remedy; None if the remedy does not even fit the other options."""
        key = repr(remedy.changes)
        if key not in self._tried:
            self.allowance -= 1
            try:
                opened = open_job(with_remedy(self.opened.job, remedy), self.opened.files)
            except InputError:
                self._tried[key] = None
            else:
                self._tried[key] = attempt(opened, searches=False)
        return self._tried[key]

    def _effect(self, after: Attempt) -> Message:
        before = self.before.assembly
        if before and after.assembly and self.before.is_read and after.is_read:
            return effect_of(before.before_search, after.assembly.instance)
        effects = []
        if after.assembly:
            earlier = before.before_search if before else None
            effects.append(what_is_read(after.assembly.instance, earlier))
        if after.questions and after.faults:
            effects.append(texts.BOTH_LEFT(asks=len(after.questions), faults=len(after.faults)))
        elif after.questions:
            effects.append(texts.ASKS_MORE(count=len(after.questions)))
        elif after.faults:
            effects.append(texts.FAULTS_LEFT(count=len(after.faults)))
        return texts.EFFECTS(effects=effects)

    def _as_offered(self, remedy: Remedy, after: Attempt) -> Remedy:
        changes = remedy.changes
        gives_role = any(isinstance(change, ColumnRole) for change in changes)
        if self.opened.by_recipe and gives_role and self.before.recipe and after.recipe:
            settings = [change for change in changes if isinstance(change, Setting)]
            edits = [e for e in _edits(self.before.recipe, after.recipe) if e not in settings]
            changes = (*edits, *settings) if edits else changes
        effect: Message | None = self._effect(after)
        if _only_settles(remedy) and effect and effect.code == texts.NO_CHANGE.code:
            effect = None
        return replace(remedy, changes=changes, effect=effect)

    def _can_try(self, remedy: Remedy, text: Message) -> bool:
        """Whether a trial is possible, within the allowance, and can show anything."""
        if self.before.is_read and _only_settles(remedy):
            gives_role = any(isinstance(change, ColumnRole) for change in remedy.changes)
            if not gives_role or text.code == texts.UNUSED.code:
                return False
        is_affordable = self.allowance > 0 or repr(remedy.changes) in self._tried
        return is_affordable and all(map(is_complete, remedy.changes))

    def _sifted(self, text: Message, helps: Callable[[Remedy, Attempt], bool]) -> Message:
        kept: list[tuple[Remedy, Attempt | None]] = []
        purposes = set()
        for remedy in text.remedies:
            if self.opened.by_recipe and not all(map(is_in_recipes, remedy.changes)):
                continue
            # Two ways to say one thing have one purpose, and the first that works is enough.
            if remedy.purpose is not None and remedy.purpose in purposes:
                continue
            if not self._can_try(remedy, text):
                kept.append((remedy, None))
            elif (after := self._outcome(remedy)) and helps(remedy, after):
                kept.append((self._as_offered(remedy, after), after))
            else:
                continue
            purposes.add(remedy.purpose)
        # A remedy that leads to a new fault is worth offering only if no other does better.
        known = _problems(self.before)
        failing = [r for r, a in kept if a and not {*map(_cause, a.faults)} <= known]
        if len(failing) == sum(after is not None for _, after in kept):
            failing = []
        return text.changed(remedies=tuple(r for r, _ in kept if r not in failing))

    def _is_plausible(self, remedy: Remedy, after: Attempt) -> bool:
        """A role for an unused column must do something, and must ask for nothing absurd."""
        if _only_settles(remedy) or not after.is_read or after.assembly is None:
            return True
        instance = after.assembly.instance
        is_idle = self._effect(after).code == texts.NO_CHANGE.code
        return not is_idle and instance.demand <= max(len(instance.objects), self._demand)

    def of_warning(self, doubt: Doubt) -> Doubt:
        """The warning, with those of its remedies that remove it."""

        def helps(remedy: Remedy, after: Attempt) -> bool:
            if after.error is not None:
                return False
            left = [
                d for d in after.warnings if (d.file, d.identity) == (doubt.file, doubt.identity)
            ]
            if doubt.text.code != texts.UNUSED.code:
                return not left
            # The one warning for a table's unused columns may stay, but for fewer of them.
            has_shrunk = all(len(other.columns) < len(doubt.columns) for other in left)
            return has_shrunk and self._is_plausible(remedy, after)

        return doubt._replace(text=self._sifted(doubt.text, helps))

    def of_problem(self, text: Message) -> Message:
        """A question or a fault, with those of its remedies that settle it."""
        known = _problems(self.before)

        def helps(remedy: Remedy, after: Attempt) -> bool:
            left = _problems(after)
            merges = any(code in _SECOND_ROWS for code, _ in left - known)
            is_typo = any(isinstance(c, Setting) and c.option == "spelling" for c in remedy.changes)
            if after.recipe is None and self.before.recipe is not None:
                return False
            # A "typo" whose mending would merge two people is no typo.
            return _cause(text) not in left and not (merges and is_typo)

        return self._sifted(text, helps)
