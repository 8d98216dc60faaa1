"""Workbooks are read as a person sees them, and small files never cost much."""

import io
import re
import zipfile

import pytest
import xlwt

from checkers import InputError
from checkers.core.errors import LimitError
from csr_exact import load_allocation, load_instance
from csr_exact.reports.tables import table_bytes
from tests.formats.test_formats import workbook
from tests.support import ROOT

CASES = ROOT / "tests" / "cases" / "workbooks"
PLAIN = {"Ann": ["Hill", "Lake"], "Ben": ["Hill", "Lake"], "Cy": ["Lake", "Hill"]}
ROWS = [["name", "1st"], ["x", "a"]]


def changed(name, old, new):
    """One of the cases, with a pattern replaced in all its parts."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(CASES / name) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for part in source.namelist():
            copy.writestr(part, re.sub(old.encode(), new.encode(), source.read(part), count=1))
    return buffer.getvalue()


def ods_row(*cells, repeat=1):
    """A row to put at the end of plain.ods."""
    inside = "".join(
        f"<table:table-cell {k}><text:p>{v}</text:p></table:table-cell>" for k, v in cells
    )
    row = f'<table:table-row table:number-rows-repeated="{repeat}">{inside}</table:table-row>'
    return changed("plain.ods", "</table:table>", f"{row}</table:table>")


@pytest.mark.parametrize(
    "name",
    [
        "plain.xlsx",
        "crlf.xlsx",
        "strict.xlsx",
        "plain.ods",
        "plain.xls",
        "link.xlsx",
        "merges.xlsx",
    ],
)
def test_every_kind_of_workbook(name):
    assert load_instance(CASES / name).source == {
        "objects": {"Hill": 1, "Lake": 1},
        "preferences": PLAIN,
    }


def test_numbers_are_what_the_sheet_shows(save):
    def bounds(path):
        source = load_instance(CASES / "plain.xlsx", quotas=path).source
        return [quota["max"] for quota in source["constraints"]]

    assert bounds(CASES / "quota-thirds.xlsx") == bounds(CASES / "quota-thirds.csv") == ["1/3"] * 3
    assert bounds(CASES / "quota-17digits.xlsx") == [1]
    rows = [["objects", "max"], *(["Hill", n] for n in (2 / 3, 0.1 + 0.2, 0.333, 1.5))]
    assert bounds(save("q.xlsx", workbook(rows))) == ["2/3", "3/10", "333/1000", "3/2"]


@pytest.mark.parametrize(
    ("name", "options"),
    [("formula-name.xlsx", {}), ("plain.xlsx", {"supplies": CASES / "supplies-formula.xlsx"})],
)
def test_a_placeholder_is_not_a_formulas_value(name, options):
    with pytest.raises(InputError, match="Its formula has no saved value"):
        load_instance(CASES / name, **options)


def test_a_calculated_zero_is_believed(save):
    path = save("s.xlsx", changed("supplies-formula.xlsx", ' fullCalcOnLoad="1"', ""))
    assert load_instance(CASES / "plain.xlsx", supplies=path).supplies == (2, 0)


def test_cells_of_ods(save):
    seven = ('office:value-type="float" office:value="7"', "007")
    found = load_instance(save("p.ods", ods_row(seven, ("", "Hill<text:s/>top")))).source
    assert found["preferences"]["007"] == ["Hill top"]
    for cell, message in [
        (('calcext:value-type="error"', "#REF!"), "holds a spreadsheet's error"),
        (('office:value-type="date" office:date-value="2027-01-02"', "1/2"), "made a date"),
    ]:
        with pytest.raises(InputError, match=f"(?i){message}"):
            load_instance(save("p.ods", ods_row(seven, cell)))


def test_cells_of_xls(save):
    def read(write):
        book, buffer = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("s")
        for row, column, text in [(0, 0, "objects"), (0, 1, "max"), (1, 0, "Hill")]:
            sheet.write(row, column, text)
        write(sheet)
        book.save(buffer)
        return load_instance(CASES / "plain.xls", quotas=save("q.xls", buffer.getvalue())).source

    assert read(lambda sheet: sheet.write(1, 1, 1 / 3))["constraints"][0]["max"] == "1/3"
    for write, message in [
        (lambda sheet: sheet.write(1, 1, 0.5, xlwt.easyxf(num_format_str="0%")), "percentage"),
        (lambda sheet: sheet.write(1, 1, 46000, xlwt.easyxf(num_format_str="d-mmm")), "a date"),
        (lambda sheet: sheet.row(1).set_cell_error(1, 0x17), "B2: it holds a spreadsheet's error"),
    ]:
        with pytest.raises(InputError, match=f"(?i){message}"):
            read(write)


def test_choosing_sheets(cli, save):
    prose = [["Put each pupil on a row of her own"]]
    path = save("p.xlsx", workbook(prose, ROWS))
    assert 'read sheet "S1", and not "Sheet"' in cli("convert", path).err
    titled = workbook(ROWS, ROWS, change=lambda sheet: setattr(sheet, "title", "Read me"))
    assert load_instance(save("t.xlsx", titled)).agents == ("x",)
    both = save("b.xlsx", workbook(ROWS, [["object", "supply"], ["a", 4]]))
    assert load_instance(both, sheet="Sheet", supplies=both, supplies_sheet="S1").supplies == (4,)
    single = save("one.xlsx", workbook(ROWS))
    assert 'unknown sheet "S9"' in cli("convert", single, "--sheet", "S9").err
    result = save("r.xlsx", workbook(ROWS, [["agent", "object"], ["x", "a"]]))
    assert cli("convert", single, result, "--sheet", "S1").json == {"allocation": {"x": {"a": "1"}}}


def test_written_workbooks_are_sound(save):
    for name in ["a\uffff", "a\ufffe", "a\ud800", "a\x00"]:
        with pytest.raises(InputError, match="cannot hold"):
            table_bytes("t.xlsx", [("agent", "object"), (name, "a")], 2)
    instance = load_instance({"objects": {"a_x0041_": 1}, "preferences": {"x": []}})
    path = save("t.xlsx", table_bytes("t.xlsx", [("agent", "object"), ("x", "a_x0041_")], 2))
    assert load_allocation(path, instance) == {"x": {"a_x0041_": "1"}}


SPREAD = "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(9, 5000))
MERGED = "<mergeCells>" + '<mergeCell ref="B2:XFD4"/>' * 2000 + "</mergeCells>"


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("p.xlsx", lambda: changed("plain.xlsx", "</sheetData>", f"{SPREAD}</sheetData>")),
        ("p.xlsx", lambda: changed("plain.xlsx", "</sheetData>", f"</sheetData>{MERGED}")),
        (
            "p.xlsx",
            lambda: changed("plain.xlsx", "</sheetData>", "<row/>" * 10**6 + "</sheetData>"),
        ),
        ("p.ods", lambda: ods_row(('table:number-columns-repeated="9999"', "a"), repeat=10**6)),
        ("p.csv", lambda: "name" + ",c" * 4000 + "\n" + "x,1\n" * 4000),
        (
            "p.csv",
            lambda: (
                "paper,title,email,preference,conflict\n"
                + "".join(f"{n},t,{n}@x,1\n" for n in range(3000))
            ),
        ),
        ("p.soc", lambda: "2\n1,a\n2,b\n5000000,5000000,1\n5000000,1,2\n"),
    ],
    ids=["far cells", "merges", "empty rows", "repeats", "short rows", "blank bids", "voters"],
)
def test_small_files_that_stand_for_huge_tables(name, make, save):
    with pytest.raises(LimitError):
        load_instance(save(name, make()))
