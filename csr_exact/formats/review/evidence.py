"""The tables as a finished recipe reads them, with the statistics of their columns."""

from functools import cached_property

from csr_exact.certificates import Json
from csr_exact.formats.files.cells import Names, words
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess import facts, lost_objects
from csr_exact.formats.guess.cases import partners_in
from csr_exact.formats.guess.column import Column
from csr_exact.formats.guess.draft import Draft, TablePlan
from csr_exact.formats.guess.supplies import declared_objects
from csr_exact.formats.guess.survey import Survey
from csr_exact.formats.read.partners import Partners
from csr_exact.formats.recipe import numbered_tables

SHORTEST_TELLING_WORD = 3


class RecipeTables:
    """All that a review may go by: a recipe, and its files."""

    def __init__(self, recipe: Json, files: Files) -> None:
        self.recipe = recipe
        self.tables: list[Draft] = []
        for kind, index, part in numbered_tables(recipe):
            if part.get("format", "table") == "table":
                plan = TablePlan(kind, index, base=part)
                self.tables.append(Draft.of_recipe(plan, files, recipe))

    def table(self, kind: str) -> Draft | None:
        return next((table for table in self.tables if table.kind == kind), None)

    @property
    def people(self) -> list[Draft]:
        """The tables that have rows for agents."""
        return [t for t in self.tables if t.kind in ("preferences", "roster", "placed")]

    @cached_property
    def declared(self) -> Names:
        supplies = self.table("supplies")
        return Names(declared_objects(supplies) if supplies else (), "object")

    @cached_property
    def survey(self) -> Survey | None:
        """The preferences, if they are a table."""
        table = self.table("preferences")
        if table is None:
            return None
        survey = Survey(table, self.declared)
        survey.agent = table.having("agent")
        survey.take_words()
        return survey

    @cached_property
    def listed(self) -> dict[str, Column]:
        """What the preferences call the objects, each with a column that names it."""
        return facts.object_names(self.survey) if self.survey else {}

    @cached_property
    def objects(self) -> Names:
        new = [name for name in self.listed if not self.declared.find(name)]
        return Names([*self.declared.declared, *new], "object")

    @cached_property
    def words_of_objects(self) -> set[str]:
        found = {word for name in self.objects.declared for word in words(name).split()}
        return {word for word in found if word.isalpha() and len(word) >= SHORTEST_TELLING_WORD}

    @cached_property
    def partners(self) -> Partners:
        return partners_in(self.people)

    @cached_property
    def gives_several(self) -> bool:
        """Whether some agent may get more than one object."""
        has_column = any(table.having("demand") for table in self.people)
        return has_column or str(self.recipe.get("demand", 1)) != "1"

    @cached_property
    def grid(self) -> list[Column]:
        """The columns of ranks, if another column could belong among them."""
        return lost_objects.open_grid(self.survey) if self.survey else []

    def fits_grid(self, table: Draft, column: Column) -> bool:
        """Whether a column of the preferences could be one more object."""
        if self.survey is None or table is not self.survey.draft or not self.grid:
            return False
        return column.index > 0 and lost_objects.may_be_rated(self.survey, column, self.grid)
