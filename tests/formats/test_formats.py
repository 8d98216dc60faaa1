import csv
import datetime
import io
import re
from fractions import Fraction as F
from random import Random

import openpyxl
import pytest

from checkers import InputError
from csr_exact import audit, load_allocation, load_instance, solve
from tests import support
from tests.support import EXAMPLES, SHARED, needs_shared, profile, texts

PREFERENCES = {
    "Ann": ["Hill", "Lake", "Park"],
    "Ben": ["Hill", "Park"],
    "Zoé": [["Hill", "Lake"], "Park"],
    "Dee": ["Lake", "Hill", "Park"],
}
CLEAN = {
    "objects": {"Hill": 1, "Lake": 1, "Park": 1},
    "preferences": PREFERENCES,
    "groups": {"north": ["Ann", "Ben"], "south": ["Zoé", "Dee"]},
}
TABLES = ["choices.csv", "grid.csv", "long.csv"]
ROOMS = (EXAMPLES / "rooms.toi").read_text("utf-8")


def text_of(name):
    return (EXAMPLES / name).read_text("utf-8")


def workbook(*sheets, change=None):
    book = openpyxl.Workbook()
    for count, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{count}") if count else book.active
        for row in rows:
            sheet.append(row)
    if change:
        change(book.active)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def as_workbook(text):
    return workbook(
        [
            [float(c) if c.isdigit() else c or None for c in row]
            for row in csv.reader(io.StringIO(text))
        ]
    )


SAVINGS = {
    "clean": str.encode,
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16 with tabs": lambda t: t.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-le"),
    "semicolons": lambda t: t.replace(",", ";").encode(),
    "declared separator": lambda t: ("sep=;\n" + t.replace(",", ";")).encode(),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "title": lambda t: ("School choice 2027,,,\n\n" + t).encode(),
    "title with a comma": lambda t: ("Exported on Monday, by the office\n\n" + t).encode(),
    "empty rows": lambda t: t.replace("\n", "\n,,,\n\n").encode(),
    "margin": lambda t: "".join(f",{line},\n" for line in t.splitlines()).encode(),
    "spaces": lambda t: t.replace(",", " ,\u00a0 ").encode(),
    "quotes": lambda t: re.sub(r"[^,\n]+", r' "\g<0>" ', t).encode(),
    "upper-case titles": lambda t: re.sub(
        "(?i)student|group|choice|rank", lambda m: m[0].upper(), t
    ).encode(),
    "decomposed accents": lambda t: t.replace("é", "e\u0301").encode(),
    "header twice": lambda t: (t + t.splitlines()[0]).encode(),
    "xlsx": as_workbook,
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("saving", SAVINGS)
def test_tables_as_people_save_them(name, saving, save):
    assert load_instance(save("p.csv", SAVINGS[saving](text_of(name)))).source == CLEAN


@pytest.mark.parametrize(
    "name", ["Zoé", "Jürgen Weiß", "Muñoz", "João", "Hélène", "Søren", "Chloë"]
)
def test_western_windows_text_is_read_with_a_note(name, save):
    notes = []
    path = save("p.csv", f"name,1st\n{name},a\n".encode("cp1252"))
    assert load_instance(path, note=notes.append).agents == (name,)
    assert any("cp1252" in note and name.split()[0] in note for note in notes)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Wałęsa Kamiński Dvořák Němec Čapek Petrović Erdős Miloš Ştefan Jiří Dębski"),
        ("cp1251", "Анна Ян"),
        ("cp1253", "Νίκος"),
        ("cp1254", "Y\u0131ld\u0131z Ayşe Doğan"),
        ("mac-roman", "Zoé Müller Muñoz María Chloë Jörg"),
        ("cp850", "Zoé Müller Jörg Muñoz"),
        ("shift-jis", "田中"),
        ("gbk", "李"),
    ],
)
def test_another_code_page_is_asked_for(encoding, names, save):
    for name in names.split():
        path = save("p.csv", f"name,1st\n{name},a\n".encode(encoding))
        with pytest.raises(InputError, match=r'line 2: .*should read ".*", use encoding="'):
            load_instance(path)
        assert load_instance(path, encoding=encoding).agents == (name,)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("id,1st,2nd\n007,NA,1\n7,1,NA\n", {}, {"007": ["NA", "1"], "7": ["1", "NA"]}),
        ("name,Choice 2,Choice 1\nx,b,a\n", {}, {"x": ["a", "b"]}),
        ("name,pref_1,pref_2,pref_3\nx,a,,b\ny,-,,\n", {}, {"x": ["a", "b"], "y": []}),
        ("name,Project 1,Project 2\nx,a,b\n", {}, {"x": ["a", "b"]}),
        ("name,Project 1,Project 2\nx,2,1\n", {}, {"x": ["Project 2", "Project 1"]}),
        ("First choice,Second choice\na,b\nb,a\n", {}, {"1": ["a", "b"], "2": ["b", "a"]}),
        ("name,First choice,Why is it your first choice?\nx,a,near home\n", {}, {"x": ["a"]}),
        ("ID,Email,Name,1st choice\n1,x@example.org,x,a\n", {}, {"x": ["a"]}),
        (",a,b,c\nx,1,5,5\n", {}, {"x": ["a", ["b", "c"]]}),
        ("name,a,b,comment\nx,2,1,thanks\n", {}, {"x": ["b", "a"]}),
        ("name,Rank [a],Rank [b]\nx,2nd choice,1st choice\n", {}, {"x": ["b", "a"]}),
        ("name,Rank [Room 1],Rank [Room 2]\nx,2,1\n", {}, {"x": ["Room 2", "Room 1"]}),
        ("name;a;b\nx;0,5;7,25\n", {"values": "scores"}, {"x": ["b", "a"]}),
        ("name,a,b\nx,2.0,1E+00\n", {}, {"x": ["b", "a"]}),
        ("name,Year,Rank [a],Rank [b]\nx,3,2,1\n", {}, {"x": ["b", "a"]}),
        ("name,a,b\nx,0,1\n", {"values": "ranks"}, {"x": ["a", "b"]}),
        ("name,1,2\nx,2,1\n", {"shape": "choices"}, {"x": ["2", "1"]}),
        ("name,1,2,3\nx,2,3,1\n", {"shape": "grid"}, {"x": ["3", "1", "2"]}),
        ("u,v,w\nx,b,2\nx,a,1\n", {"shape": "long"}, {"x": ["a", "b"]}),
        ("rank,project,agent\n2,b,x\n1,a,x\n", {}, {"x": ["a", "b"]}),
        ("k,a,b\n5,2,1\n", {"agent_column": "k"}, {"5": ["b", "a"]}),
        ("name,year,a,b\nx,2027,2,1\n", {"ignore_column": ["Year"]}, {"x": ["b", "a"]}),
        ("name,1st,2nd\nx,None,a\n", {"outside": "none"}, {"x": ["none", "a"]}),
    ],
)
def test_shapes(text, options, expected, save):
    assert load_instance(save("p.csv", text), **options).source["preferences"] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,1st\nx,a\ny,a\nx,b\n", 'line 4: This is a second row for "x", after line 2'),
        ("name,1st\nAnn,a\nann,b\n", "line 3.*only in letter case"),
        ("name,1st\nx,Hill\ny,hill\n", "line 3.*only in letter case"),
        ("name,1st,3rd\nx,a,b\n", "numbered 1, 3"),
        ("name,1st,2nd\nx,a,b,c\n", "line 2: it has 4 cells"),
        ("name,1st,Last choice\nx,a,b\n", "seems to hold choices"),
        ('name,1st\nx,"a\ny,b\n', "line 2: quotes do not pair up"),
        ("name,1st\nx,a\ny,a; b\n", "one object or a tie"),
        ("name,1st\nx,n/a\n", "an object or a blank"),
        ("name,1st\nx,a\n,a\n", "name is blank"),
        ("x,a,b\ny,b,a\n", 'shape="choices"'),
        ("name,1,2\nx,2,1\n", 'shape="choices".*shape="grid"'),
        ("name,a,b\nx,5,3\ny,1,2\n", 'line 2.*values="ranks".*values="scores"'),
        ("name,a,b\nx,100,1\n", 'values="scores"'),
        ("name,a,b\nx,1,0\n", 'values="scores"'),
        ("agent,object,score\nx,a,1\n", 'values="scores"'),
        ("agent,object,rank\nx,a,1\nx,a,2\n", "line 3.*twice"),
        ("name,a,b\nx,1,2\ny,one,1\n", 'line 3, column "a": "one" is not a number'),
        ("name,a,a\nx,1,2\n", "a second column"),
        ("a,b\n1,2\n2,1\n", "agent_column"),
        ("name,a,b\nx,1,2\nTotal,1,2\n", "footer"),
        ("name,a,b\nx,1,2\n\nExported today\n", "line 4.*footer"),
        ("name,a,b\nx,1,2\nSource: the office\n", "line 3.*footer"),
        ("name,1st\nx,3\ny,3.0\n", "line 3.*differs from"),
        ("name,group,1st\nx,north,a\ny,north.,b\n", "line 3.*differs from"),
        ("name,1st\n\x1b[32mx,a\n", "control character"),
        ("name,a,b\nx,1,2\nCapacity,1,2\n", "line 3.*footer"),
        ("name,Art,Time\nx,1,2\ny,2,1\n", 'is "Time" an object'),
        ("name,1st\nx,a;b;\n", "a column of its own"),
        ("name,a,b\n", "no rows"),
        ("", "empty"),
    ],
)
def test_ambiguous_or_broken_tables(text, message, save):
    with pytest.raises(InputError, match=rf"(?i)p\.csv: .*{message}"):
        load_instance(save("p.csv", text))


@pytest.mark.parametrize(
    ("text", "shape"), [("x,1,2\ny,2,1\n", "grid"), ("x,a,b\ny,b,a\n", "choices")]
)
def test_a_first_agent_is_never_taken_for_the_header(text, shape, save):
    with pytest.raises(InputError, match="looks like a row of data"):
        load_instance(save("p.csv", text), shape=shape)


def test_percent_cells_in_a_workbook(save):
    def as_percent(sheet):
        sheet["B2"].number_format = "0%"

    with pytest.raises(InputError, match="percentage"):
        load_instance(
            CLEAN,
            quotas=save("q.xlsx", workbook([["objects", "max"], ["Hill", 0.5]], change=as_percent)),
        )
    path = save("x.xlsx", workbook([["agent", "Hill"], ["Ann", 1 / 3]], change=as_percent))
    assert load_allocation(path, load_instance(CLEAN)) == {"Ann": {"Hill": str(1 / 3)}}


def test_a_matrix_whose_agents_and_objects_share_names(save):
    instance = load_instance({"objects": {"1": 1, "2": 1}, "preferences": {"1": [], "2": []}})
    body = ",1,2\n1,0,1\n2,0,0\n"
    assert load_allocation(save("x.csv", "student" + body), instance) == {"1": {"2": "1"}}
    assert load_allocation(save("x.csv", "Project ID" + body), instance) == {"2": {"1": "1"}}
    with pytest.raises(InputError, match="agents or objects"):
        load_allocation(save("x.csv", body), instance)
    ranked = save("x.csv", "agent,object,rank\n1,2,3\n")
    assert load_allocation(ranked, instance) == {"1": {"2": "1"}}


def test_workbooks(save):
    rows = [["name", "group", "1st"], [7, "g", "a"], [8, None, "b"]]

    def read(*sheets, change=None, **options):
        return load_instance(save("p.xlsx", workbook(*sheets, change=change)), **options).source

    def dress(sheet):
        sheet["A2"].number_format = "000"
        sheet.merge_cells("B2:B3")
        sheet["XFD1048576"].number_format = "0.0"

    assert read(rows, change=dress)["groups"] == {"g": ["007", "8"]}
    assert read([["x"]], rows, sheet="S1")["preferences"] == {"7": ["a"], "8": ["b"]}
    for sheets, message in [
        ([rows, rows], "Use sheet="),
        ([[*rows, [9, "g", datetime.date(2027, 1, 2)]]], "row 4.*made a date"),
        ([[*rows, [9, "g", "=C2"]]], "C4: its formula has no saved value"),
        ([[*rows, [9, "g", "#REF!"]]], "C4: It holds a spreadsheet's error"),
    ]:
        with pytest.raises(InputError, match=f"(?i){message}"):
            read(*sheets)
    with pytest.raises(InputError, match="not a readable xlsx"):
        load_instance(save("p.xlsx", workbook(rows)[:300]))


def test_supplies_and_quotas(save):
    quotas = save(
        "q.csv",
        text_of("quotas.csv").replace("; ", "|").replace(",", ";").replace("1.5", "1,5").lower(),
    )
    source = load_instance(
        EXAMPLES / "choices.csv", supplies=EXAMPLES / "supplies.csv", quotas=quotas
    ).source
    assert source["objects"] == {"Hill": 2, "Lake": 1, "Park": 2}
    assert source["constraints"] == [
        {"name": "north at hill", "group": "north", "objects": ["Hill"], "max": 1},
        {"name": "keep park open", "objects": ["Park"], "min": "3/2"},
        {"name": "siblings", "agents": ["Ann", "Dee"], "objects": ["Hill", "Lake"], "min": 1},
    ]
    each = save("q.csv", "agents or group,objects,max\nnorth|south,each,1\nAnn Ben,*,2\n")
    assert load_instance(CLEAN, quotas=each).source["constraints"] == [
        {"groups": ["north", "south"], "each": "object", "max": 1},
        {"agents": ["Ann", "Ben"], "max": 2},
    ]
    headless = save("s.csv", "Hill,3\nLake,4\n")
    assert load_instance(EXAMPLES / "grid.csv", supplies=headless, supply=5).source["objects"] == {
        "Hill": 3,
        "Lake": 4,
        "Park": 5,
    }


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("quotas", "name,objects,mxa,min\nq,Hill,1,0\n", 'did you mean "max"'),
        ("quotas", "objects,max\nHil,1\n", 'line 2.*did you mean "Hill"'),
        ("quotas", "objects,min,max\nHill,2,1\n", "line 2: min 2 is above max 1"),
        ("quotas", "objects,max\nHill,50%\n", "percentage"),
        ("quotas", "name,objects,max\nAnn,Hill,0\n", 'on the agent "Ann"'),
        ("quotas", "name,max\nHill,1\n", 'on the object "Hill"'),
        ("quotas", "objects;max\nHill;1.000\n", "could be 1000"),
        ("quotas", 'objects,max\nHill,"1,000"\n', "could be 1000"),
        ("quotas", "objects,min,max\nHill,,\n", "neither"),
        ("supplies", "object,supply\nHill,1\nHill,2\n", "line 3.*second row"),
        ("supplies", "object,supply\nHill,-1\n", "negative"),
        ("supplies", "object,supply\nHill,\n", "not a number"),
        ("supplies", "object,supply\nHill,1\nLake,1\n", 'unknown object "Park"'),
    ],
)
def test_broken_supplies_and_quotas(option, text, message, save):
    with pytest.raises(InputError, match=f"(?i){message}"):
        load_instance(EXAMPLES / "choices.csv", **{option: save("t.csv", text)})


def test_flags_that_do_not_apply_are_refused(cli):
    assert "--supply does not apply" in cli("solve", EXAMPLES / "demand.json", "--supply", 2).err
    assert "contradicts" in cli("solve", EXAMPLES / "demand.json", "--demand", 1).err


def test_preflib_layouts(save):
    expected = {
        "1": ["Café", ["Library", "Studio"]],
        "2": ["Café", ["Library", "Studio"]],
        "3": ["Library", "Café"],
    }
    old = "3\n0,Café \n1,Library\n2,Studio\n3,3,2\n2,0,{1,2}\n1,1,0\n"
    categories = (
        ROOMS.replace("toi", "cat").replace("2: 1,", "2: 1,{},").replace("1: 2,1", "1: {},2,{1}")
    )
    twice = ROOMS.replace("2: 1,{2,3}", "1: 1,{2,3}\n1: 1, { 2, 3 }")
    for name, text in [("a.toi", ROOMS), ("b.toi", old), ("c.cat", categories), ("d.txt", twice)]:
        assert load_instance(save(name, text.encode("utf-16"))).source["preferences"] == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{2,3}", "{2,3", 'line 8: a "{" is never closed'),
        ("{2,3}", "2,3}", 'line 8: a "}" closes nothing'),
        ("1,{2,3}", "{1,{2,3}", "line 8: .*not closed"),
        ("1,{2,3}", "1,1,9", "line 8: alternative 1 is repeated"),
        ("1: 2,1", "1: 2,9", "line 9: alternative 9 is not declared"),
        ("1: 2,1", "1: 2,,1", "line 9: expected an alternative"),
        ("1: 2,1", "2: 2,1", "line 3: the header counts 3 voters, but the orders add up to 4"),
        ("1: 2,1", "2,1", 'line 9: expected "count: order"'),
        ("toi", "soi", "line 8: This has a tie"),
        ("toi", "toc", "line 9: alternative 3 is missing"),
        ("toi", "wmd", "line 1: data type"),
        ("Studio", "Library", "line 7: alternative 3 needs a name of its own"),
        ("ALTERNATIVES: 3", "ALTERNATIVES: 4", "line 2: .*but names 3"),
        ("VOTERS: 3", "VOTERS: 99999999999", "above the limit"),
    ],
)
def test_broken_preflib_files(old, new, message, save):
    with pytest.raises(InputError, match=f"(?i){message}"):
        load_instance(save("p.toi", ROOMS.replace(old, new)))


@needs_shared
def test_glasgow_from_preflib(cli):
    folder = SHARED / "preflib"
    result = cli(
        "solve",
        folder / "00038-00000007.soi",
        "--outside",
        "unassigned",
        "--quotas",
        folder / "00038-00000007.dat",
        "--json",
    )
    found = support.all_shares(support.shared("glasgow-projects"), result.json["allocation"])
    assert texts(found) == support.shared("glasgow-projects", "expected")


@needs_shared
def test_every_shared_preference_file_loads():
    paths = [path for path in (SHARED / "preflib").iterdir() if path.suffix != ".dat"]
    loaded = {path.name: load_instance(path).source for path in paths}
    old, new = loaded["old-format-00038-00000001.soi"], loaded["00038-00000001.soi"]
    assert sorted(old["preferences"].values()) == sorted(new["preferences"].values())
    assert len(loaded["00014-00000001.soc"]["preferences"]) == 5000


@pytest.mark.parametrize(
    "text",
    [
        "agent,a,b\n1,1/4,3/4\n2,0 3/4,¼\n",
        ";B;A\n2;25%;75 %\n1;0,75;0,25\n",
        "object,1.0,2.0\na,.25,.75\nb,.75,.25\n",
        "agent,a,b,Total\n1,0.25,0.75,1\n2,0.75,0.25,1\nTotal,1,1,2\n",
        "agent,object,probability (%)\n1,a,25\n1,b,75%\n2,a,75\n2,b,25\n",
        "object,probability,agent\na,1/4,1\nb,3/4,1\na,3/4,2\nb,1/4,2\n",
        as_workbook("agent,a,b\n1,1/4,75%\n2,0.75,0.25\n"),
    ],
    ids=range(7),
)
def test_allocation_tables(text, save):
    found = load_allocation(save("x.csv", text), load_instance(profile("a b", "a b")))
    assert support.nonzero(found) == support.nonzero(support.matrix("1/4 3/4", "3/4 1/4"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("agent,a,c\n1,1,0\n", 'unknown object "c"'),
        ("agent,a,b\n1,1,0\n1,0,1\n", "line 3: This is a second row"),
        ("agent,a,b\n1,2-Jan,0\n", "not a number"),
        ("agent,object,p\n1,a,1\n1,a,1\n", "line 3: This is a second row"),
        (workbook([["agent", "a"], [1, datetime.date(2027, 1, 2)]]), "made a date"),
    ],
    ids=range(5),
)
def test_broken_allocation_tables(text, message, save):
    with pytest.raises(InputError, match=f"(?i){message}"):
        load_allocation(save("x.csv", text), load_instance(profile("a b", "a b")))


NASTY = ["=1+1", "+x", "-x", "@x", "1/2", "Mar 1", "007", "7", "1e5", "TRUE", "'x", "x", 'a,"b";=c']


@pytest.mark.parametrize("name", ["t.csv", "t.tsv", "t.xlsx"])
@pytest.mark.parametrize("layout", [[], ["--long"]])
def test_written_tables_are_inert_and_exact(name, layout, cli, save, tmp_path):
    form = {"objects": dict.fromkeys(NASTY, 1), "preferences": dict.fromkeys(NASTY, NASTY)}
    assert cli("solve", save("i.json", form), "--table", name, *layout).status == 0
    if name.endswith("xlsx"):
        assert {c.data_type for row in openpyxl.load_workbook(name).active.rows for c in row} == {
            "s"
        }
    else:
        lines = (tmp_path / name).read_text("utf-8-sig").splitlines()
        cells = {
            c for row in csv.reader(lines, delimiter="," if name == "t.csv" else "\t") for c in row
        }
        assert cells & set(NASTY) == {"7", "x", 'a,"b";=c'}
        assert "0 1/13" in cells
    result = audit(form, tmp_path / name, require="serial-rule")
    assert result.passed
    assert support.nonzero(result.certificate["allocation"]) == solve(form).allocation
    assert F(result.certificate["tolerance"]) == 0


def test_convert_shows_how_a_file_was_understood(cli):
    result = cli("convert", EXAMPLES / "choices.csv")
    assert result.json == CLEAN
    assert "Zoé" in result.out
    assert 'agents from "Student"; groups from "Group"; ignored "Timestamp"' in result.err


PIECES = [
    *(bytes([c]) for c in b',;\t\n"{}[]:|#%-.09/ \0\xff'),
    b"1e999999999",
    b"Total",
    b"1st",
    b"null",
    "é".encode(),
]


@pytest.mark.parametrize(
    "name",
    [
        *TABLES,
        "rooms.toi",
        "supplies.csv",
        "quotas.csv",
        "random-priority.csv",
        "distributional.json",
        "bundles.json",
        "endowments.json",
        "grid.xlsx",
    ],
)
@pytest.mark.thorough
def test_damaged_files_give_a_result_or_a_clear_error(name, save):
    random, outcomes = Random(name), set()
    original = (
        as_workbook(text_of("grid.csv")) if name == "grid.xlsx" else (EXAMPLES / name).read_bytes()
    )
    for _ in range(60 if name == "grid.xlsx" else 500):
        content = original
        for _ in range(random.randint(0, 3)):
            at = random.randrange(len(content) + 1)
            content = (
                content[:at]
                + random.choice([b"", *PIECES])
                + content[at + random.choice([0, 1, 1, 4, 30]) :]
            )
        path = save(name, content)
        try:
            if name == "random-priority.csv":
                load_allocation(path, load_instance(EXAMPLES / "four-agents.json"))
            elif name in ("supplies.csv", "quotas.csv"):
                load_instance(EXAMPLES / "choices.csv", **{path.stem: path})
            else:
                load_instance(path)
            outcomes.add("read")
        except InputError as error:
            outcomes.add(
                "refused"
                if str(error).isprintable() and ".csv: " in str(error).replace(name, "x.csv")
                else str(error)
            )
    assert outcomes == {"read", "refused"}
