"""Every column is used or doubted, and every remedy that is offered does what it says."""

import csv
import io
import os
import shlex
from random import Random

import pytest

import csr_exact
from csr_exact.api.reading import apply_remedy, can_apply, read_tables
from csr_exact.messages.remedies import ColumnRole
from csr_exact.messages.voices import FLAGS
from csr_exact.options.recipe import ReadingJob
from tests.formats import layouts

EXAMPLES = int(os.environ.get("CSR_EXACT_EXAMPLES", "60"))
FEW = [pytest.param(0, 1, id="quick"), pytest.param(1, EXAMPLES // 6, marks=pytest.mark.thorough)]
PEOPLE = ["Ann Hale", "Ben Ito", "Cal Marsh", "Dee Novak", "Eli Ford", "Fay Roe", "Gus Lim"]
CLUBS = ["Chess", "Choir", "Clay", "Drama", "Judo", "Rowing"]


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def telling_values(random, size, kind):
    """Values that would change the instance under some role. They are never all alike."""
    stock = {
        "small numbers": ["1", "2", "3"],
        "marks": ["3.5", "2.75", "4.0", "1.2"],
        "lottery numbers": [str(number) for number in random.sample(range(100, 999), size)],
        "yes or no": ["yes", "no"],
        "ticks": ["x", ""],
        "labels": ["red", "blue", ""],
        "ranges": ["7-9", "9+", "up to 8"],
        "prices": ["$900", "$1200", "$750"],
        "objects": [*CLUBS[:3], "", "Chess | Clay"],
        "agents": [*PEOPLE[:4], "", ""],
        "first names": ["Ann", "Ben", "Cal", ""],
    }[kind]
    if kind == "lottery numbers":
        return stock
    values = [*stock[:2], *random.choices(stock, k=size - 2)]
    random.shuffle(values)
    return values


KINDS = [
    *("small numbers", "marks", "lottery numbers", "yes or no", "ticks", "labels", "ranges"),
    *("prices", "objects", "agents", "first names"),
]


def tables(random):
    """A clean set of tables of every kind, as rows by the option that takes each."""
    lists = [random.sample(CLUBS, 3) for _ in PEOPLE]
    shapes = [
        [["Name", "1st", "2nd", "3rd"], *([p, *own] for p, own in zip(PEOPLE, lists, strict=True))],
        [["Name", *CLUBS], *([person, *random.sample(range(1, 7), 6)] for person in PEOPLE)],
        [
            ["Name", "Club", "Rank"],
            *(
                [p, c, n]
                for p, own in zip(PEOPLE, lists, strict=True)
                for n, c in enumerate(own, 1)
            ),
        ],
        [["Name", "Ranking"], *([p, ";".join(own)] for p, own in zip(PEOPLE, lists, strict=True))],
    ]
    return {
        "source": random.choice(shapes),
        "supplies": [["Club", "Seats"], *([club, 3] for club in CLUBS)],
        "roster": [["Name", "Email"], *([p, f"{p[:3]}@example.org"] for p in PEOPLE)],
        "placed": [["Name", "Club"], *zip(PEOPLE[:5], CLUBS, strict=False)],
        "quotas": [["objects", "max"], *([club, 2] for club in CLUBS)],
    }


def with_nonsense_column(random, kind):
    """A job, the table that has the further column, and that column's title."""
    found = tables(random)
    table = random.choice(list(found))
    title = "".join(random.choices("bcdfgkqxz", k=7))
    at = random.randint(1, len(found[table][0]))
    values = [title, *telling_values(random, len(found[table]) - 1, kind)]
    found[table] = [[*r[:at], v, *r[at:]] for r, v in zip(found[table], values, strict=True)]
    # A table that the test is not about would only slow it down.
    contents = {f"{name}.csv": as_csv(found[name]) for name in ("source", "supplies", table)}
    options = {name: f"{name}.csv" for name in ("supplies", table) if name != "source"}
    return ReadingJob("source.csv", options, contents=contents), f"{table}.csv", title


def test_clean_tables_get_no_doubt():
    for seed in range(8):
        found = tables(Random(seed))
        contents = {f"{name}.csv": as_csv(rows) for name, rows in found.items()}
        options = {name: f"{name}.csv" for name in found if name != "source"}
        read = read_tables(ReadingJob("source.csv", options, contents=contents))
        assert read.instance and read.doubts == []


def test_a_form_with_times_addresses_and_comments_gets_no_warning():
    rows = [["#", "Timestamp", "Email", "Name", "Phone", "Home address", "1st", "Agreed", "Zq"]]
    for count, person in enumerate(PEOPLE, 1):
        remark = f"Please, I would so love Chess, {count} times over" if count % 3 else ""
        contact = [f"0161 496 00{count}7", f"{count // 2} Mill Road"]
        rows.append([count, f"3/{count}/2027 9:00", f"p{count // 2}@example.org", person])
        rows[-1] += [*contact, CLUBS[count % 2], "yes", remark]
    rows[1][5], rows[3][5] = "8 Elm Row", "9 Elm Row"
    read = read_tables(ReadingJob("p.csv", {"supply": 9}, contents={"p.csv": as_csv(rows)}))
    assert read.instance.agents == tuple(PEOPLE) and read.doubts == []


@pytest.mark.parametrize(
    ("first", "count"), [(0, 4), pytest.param(4, EXAMPLES, marks=pytest.mark.thorough)]
)
@pytest.mark.parametrize("kind", KINDS)
def test_a_column_with_a_nonsense_title_is_used_or_doubted(kind, first, count):
    for seed in range(first, first + count):
        job, file, title = with_nonsense_column(Random(f"{kind} {seed}"), kind)
        read = read_tables(job)
        if read.error is not None and read.instance is None:
            continue  # it is refused, and so not misread
        [column] = [c for t in read.tables if t.file == file for c in t.columns if c.key == title]
        is_used = any(use["role"] != "ignore" for use in column.uses)
        is_doubted = any(title in doubt.columns for doubt in read.doubts if doubt.file == file)
        assert is_used or is_doubted, job.contents[file]


def is_gone(doubt, remedy, after):
    """The one warning for a table's unused columns may stay for those that the remedy left."""
    same = [other for other in after.doubts if other.text.code == doubt.text.code]
    same = [other for other in same if (other.file, other.subject) == (doubt.file, doubt.subject)]
    if doubt.text.code == "unused-columns":
        return all(set(other.columns) < set(doubt.columns) for other in same)
    return all(other.text.parameters != doubt.text.parameters for other in same)


def jobs_with_doubts(first, count):
    for seed in range(first, first + count):
        for kind in KINDS:
            yield with_nonsense_column(Random(f"remedy {kind} {seed}"), kind)[0]
        for layout in layouts.LAYOUTS:
            case, _ = layouts.random_case(Random(f"remedy {seed}"), layout)
            yield ReadingJob("p.csv", case.options, contents={"p.csv": case.text.encode()})


@pytest.mark.parametrize(("first", "count"), FEW)
def test_every_remedy_that_is_offered_removes_its_doubt(first, count):
    tried = 0
    for job in jobs_with_doubts(first, count):
        read = read_tables(job)
        for doubt in read.doubts:
            for remedy in filter(can_apply, doubt.remedies):
                assert is_gone(doubt, remedy, read_tables(apply_remedy(job, remedy))), remedy
                tried += 1
    assert tried >= 20 * count


def has_flags(remedy):
    flags = (c.setting if isinstance(c, ColumnRole) else c for c in remedy.changes)
    return can_apply(remedy) and all(flag and not flag.recipe_only for flag in flags)


@pytest.mark.parametrize(("first", "count"), FEW)
def test_a_remedy_does_the_same_as_flags_as_a_button_and_in_the_recipe(first, count, cli, save):
    compared = 0
    for seed in range(first, first + count):
        for kind in KINDS:
            job, _, _ = with_nonsense_column(Random(f"typed {kind} {seed}"), kind)
            words = [word for key, name in job.options.items() for word in (f"--{key}", name)]
            for name, content in job.contents.items():
                save(name, content)
            offered = [remedy for doubt in read_tables(job).doubts for remedy in doubt.remedies]
            for remedy in list(filter(has_flags, offered))[:2]:
                read = read_tables(apply_remedy(job, remedy))
                flags = shlex.split(FLAGS.changes(remedy.changes))
                typed = cli("convert", "source.csv", *words, *flags, "--json")
                assert (typed.status == 0) == (read.instance is not None), flags
                if read.instance is None:
                    continue
                stored = csr_exact.parse_recipe(read.recipe_text)
                followed = csr_exact.read_recipe(stored, job.contents)
                form = {k: v for k, v in typed.json.items() if not k.startswith("warning")}
                assert csr_exact.load_instance(form).sha256 == read.instance.sha256
                assert followed.instance.sha256 == read.instance.sha256
                doubts = [(doubt.identity, doubt.columns) for doubt in read.doubts]
                assert [(doubt.identity, doubt.columns) for doubt in followed.warnings] == doubts
                compared += 1
    assert compared >= 8 * count


def test_a_recipe_that_was_written_by_hand_is_reviewed_too():
    rows = [["Name", "1st", "Friend", "Family"], *([p, "Chess", "", "No"] for p in PEOPLE)]
    rows[1][2], rows[3][2] = "Ben Ito", "Dee Novak"
    columns = {"Name": "agent", "1st": "choice", "Friend": "together", "Family": "apart"}
    recipe = {"recipe": 1, "supply": 9, "preferences": {"file": "p.csv", "columns": columns}}
    files = {"p.csv": as_csv(rows)}
    names, nobody, _ = csr_exact.read_recipe(recipe, files).warnings
    assert (
        '"Friend" = { role = "together", names = true } under [preferences.columns]' in names.text
    )
    assert '"Family" = { role = "apart", none = ["No"] }' in nobody.text


def test_a_typo_that_would_merge_two_people_is_not_offered_as_a_remedy():
    files = {"p.csv": b"Name,1st\nAnn Lee,a\nAnn Lea,a", "r.csv": b"Name,Tier\nAnn Lee,1\nBo,2"}
    read = read_tables(ReadingJob("p.csv", {"roster": "r.csv"}, contents=files))
    assert '"Ann Lea"' in read.error and read.error.remedies == ()


def form_with(title="Timestamp", cells=("2027-01-05 10:00",), last=""):
    """Thirty pupils with one more column, whose `cells` repeat, and perhaps a `last` row."""
    rows = [f"Name,Choice 1,Choice 2,{title}"]
    for count in range(30):
        name = f"{'ABCDEF'[count % 6]}na {'GHIJK'[count // 6]}ale"
        choices = f"{CLUBS[count % 3]},{CLUBS[(count + 1) % 3]}"
        rows.append(f"{name},{choices},{cells[count % len(cells)]}")
    return "\n".join([*rows, last]).encode()


@pytest.mark.parametrize(
    ("form", "code"),
    [
        (form_with(), None),
        (form_with("Comments", ("I really do love Chess", "", "")), None),
        (form_with("Comments", ("", "Must not do Clay this term", "")), "unused"),
        (form_with("Comments", ("", "", "Please put me with Bna Gale")), "unused"),
        (form_with("Clubs wanted", ("2",)), "unused"),
        (form_with("Paid on", ("2027-01-05", "")), "unused"),
        (form_with("Busy", [f"Tue {h}:00-{h}:30; Thu 9:00-9:30" for h in range(24)]), "unused"),
        (form_with(last="Zed Ito,Clay club,Chess,2027-01-05 10:00"), "stray-answer"),
        (form_with(last='"Gale, Ana",Clay,Chess,2027-01-05 10:00'), "alike-names"),
        (form_with(last="test,Clay,Chess,2027-01-05 10:00"), "trial-answer"),
    ],
    ids=lambda value: "form" if isinstance(value, bytes) else value,
)
def test_what_is_doubted_in_an_ordinary_form(form, code):
    read = read_tables(ReadingJob("p.csv", {"supply": 20}, contents={"p.csv": form}))
    assert [doubt.text.code.startswith(code) for doubt in read.doubts] == [True] * bool(code)


def test_ranges_beside_the_objects_are_matched_with_a_year_of_any_title():
    seats = b"Club,Places,Years\nChess,20,all\nChoir,20,all\nClay,20,8-9"
    files = {"p.csv": form_with("Yr", ("7", "8", "9", "9")), "s.csv": seats}
    read = read_tables(ReadingJob("p.csv", {"supplies": "s.csv"}, contents=files))
    read = read_tables(apply_remedy(read.job, read.doubts[0].remedies[0]))
    assert read.doubts == [] and read.instance.source["constraints"]


def test_periods_are_offered_by_the_starts_of_the_titles():
    form = b"Name,P1_1,P1_2,P2_1,P2_2\nAnn,Oak,Elm,Elm,Oak\nBo,Elm,Oak,Oak,Elm\nCy,Oak,Elm,Oak,Elm"
    read = read_tables(ReadingJob("p.csv", {"supply": 2}, contents={"p.csv": form}))
    assert 'slots="P1,P2"' in read.doubts[0].text
