"""Tables of supplies and of quotas, PrefLib's supervisor files among them."""

from checkers import InputError, Instance
from checkers.errors import quote, unknown
from checkers.rationals import Number, brief, number_json, read_number
from checkers.shapes import choice
from csr_exact.certificates import Json
from csr_exact.formats import titles
from csr_exact.formats.cells import Names, Spellings, cell_name, words
from csr_exact.formats.columns import BLANKS, is_numeric
from csr_exact.formats.sheets import Line, Sheet

_COLUMNS = {
    "name": ("name", "quota", "constraint", "label", "supervisor"),
    "agents": ("agents", "agent", "students", "student"),
    "group": ("group", "groups"),
    "who": ("agents or group", "agents group", "who"),
    "objects": ("objects", "projects", "schools", "courses", "items", *titles.OBJECT),
    "min": ("min", "minimum", "floor", "at least", "lower", "lower bound"),
    "max": ("max", "maximum", "ceiling", "capacity", "at most", "upper", "upper bound"),
    "each": ("each", "per"),
}
_ALL = ("*", "all", "everyone", "any")


def read_supplies(sheet: Sheet, known: Names | None) -> dict[str, Number]:
    """With `known` objects, the table may name no others."""
    header = sheet.place(sheet.header_line)
    amounts, names = sheet.titled(titles.SUPPLY), sheet.titled(titles.OBJECT)
    names = sheet.titled(["name"]) if names is None else names
    rows = sheet.rows
    if len(sheet.header) == 2:
        amounts = (1 if names is None else 1 - names) if amounts is None else amounts
        names = 1 - amounts
        if is_numeric(sheet.header[amounts]):
            rows = [(sheet.header_line, sheet.header), *rows]
    if amounts is None or names is None:
        raise InputError(f'{header}: a table of supplies needs the columns "object" and "supply"')
    if (floor := sheet.titled(_COLUMNS["min"])) is not None:
        raise InputError(
            f"{header}: {quote(sheet.header[floor])} is a quota; give it with --quotas"
        )
    supplies: dict[str, Number] = {}
    spellings = Spellings("object")
    for line in rows:
        cell, place = line[1][names], sheet.place(line[0])
        name = known.require(cell, place) if known else spellings.add(cell, place)
        if name in supplies or (not known and words(name) in titles.TOTAL):
            fault = "has a second row" if name in supplies else "looks like a footer; remove it"
            raise InputError(f"{place}: {quote(name)} {fault}")
        supplies[name] = read_number(sheet.number(line, amounts), place)
        if supplies[name] < 0:
            raise InputError(f"{sheet.place(line[0], amounts)}: a supply cannot be negative")
    return supplies


class _Quotas:
    def __init__(self, sheet: Sheet, instance: Instance) -> None:
        self.sheet = sheet
        self.agents, self.objects = (
            Names(instance.agents, "agent"),
            Names(instance.objects, "object"),
        )
        self.groups = Names(instance.source.get("groups", ()), "group")
        found = {role: sheet.titled(names) for role, names in _COLUMNS.items()}
        self.columns = {role: column for role, column in found.items() if column is not None}
        self.supervisors = sheet.titled(["supervisor"]) is not None
        header = sheet.place(sheet.header_line)
        for column, title in enumerate(sheet.header):
            # A misspelt bound must not vanish.
            if column not in found.values() and not titles.EXTRA.fullmatch(words(title)):
                raise unknown(header, "column", title, [key for key in _COLUMNS if key != "who"])
        if "min" not in self.columns and "max" not in self.columns:
            raise InputError(f'{header}: a table of quotas needs a column "min" or "max"')

    def _cell(self, line: Line, role: str) -> tuple[str, str]:
        column = self.columns.get(role)
        cell = "" if column is None else line[1][column]
        return "" if cell in BLANKS else cell, self.sheet.place(line[0], column)

    def _who(self, line: Line) -> Json:
        given = [(role, *self._cell(line, role)) for role in ("agents", "group", "who")]
        given = [entry for entry in given if entry[1]]
        if len(given) > 1:
            raise InputError(f"{self.sheet.place(line[0])}: give agents or a group, not both")
        for role, cell, place in given:
            is_agent, is_group = self.agents.find(cell), self.groups.find(cell)
            if role == "who" and is_agent and is_group:
                raise InputError(f"{place}: {quote(cell)} is both an agent and a group")
            if cell.lower() in _ALL and not (is_agent or is_group):
                break
            first = cell.replace(";", "|").replace(",", "|").split("|")[0].strip()
            if role == "group" or (role == "who" and (is_group or self.groups.find(first))):
                groups = self.groups.several(cell, place)
                return {"group": groups[0]} if len(groups) == 1 else {"groups": groups}
            return {"agents": self.agents.several(cell, place)}
        return {}

    def _what(self, line: Line) -> Json:
        cell, place = self._cell(line, "objects")
        if self.supervisors and all(part.isdigit() for part in cell.split()):
            # PrefLib's project 142 is the alternative named "Project 142", whatever its index.
            names = [
                part if self.objects.find(part) else f"Project {part}" for part in cell.split()
            ]
            return {"objects": self.objects.several("|".join(names), place) if names else []}
        if not self.objects.find(cell) and cell.lower() in ("", "each", "every", *_ALL):
            return {"each": "object"} if cell.lower() in ("each", "every") else {}
        return {"objects": self.objects.several(cell, place)}

    def _refuse_subject_as_name(self, name: str, place: str) -> None:
        """Under "name", an agent or object is more likely what the quota is on than its label."""
        who = self.columns.keys() & {"agents", "group", "who"}
        for names, said in (
            (self.agents, who),
            (self.groups, who),
            (self.objects, "objects" in self.columns),
        ):
            if not said and names.find(name) and self.sheet.titled(["name"]) is not None:
                raise InputError(
                    f"{place}: is the quota on {names.what} {quote(name)}? Then title the column "
                    f'"{names.what}"; if that is only its label, title it "label"'
                )

    def constraint(self, line: Line) -> Json:
        place = self.sheet.place(line[0])
        name = cell_name(*self._cell(line, "name"))
        if words(name) in titles.TOTAL and not (self._who(line) or self._what(line)):
            raise InputError(f"{place}: {quote(name)} looks like a footer; remove or rename it")
        self._refuse_subject_as_name(name, place)
        form = ({"name": name} if name else {}) | self._who(line) | self._what(line)
        each, where = self._cell(line, "each")
        if each:
            form["each"] = choice(each.lower(), where, ("object", "agent", "cell"))
        bounds = {
            side: read_number(self.sheet.number(line, self.columns[side]), place)
            for side in ("min", "max")
            if self._cell(line, side)[0]
        }
        if not bounds:
            raise InputError(f"{place}: the quota has neither a min nor a max")
        if len(bounds) == 2 and bounds["min"] > bounds["max"]:
            raise InputError(
                f"{place}: min {brief(bounds['min'])} is above max {brief(bounds['max'])}"
            )
        return form | {side: number_json(bound) for side, bound in bounds.items()}


def read_quotas(sheet: Sheet, instance: Instance) -> list[Json]:
    quotas = _Quotas(sheet, instance)
    return [quotas.constraint(line) for line in sheet.rows]
