"""Recipes: written by `init`, stored, edited, and followed without any guessing."""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
from random import Random

import numpy
import pandas
import pytest

import csr_exact
from checkers import InputError
from csr_exact import column_roles, guess_recipe, load_instance, parse_recipe, read_recipe
from tests.formats import layouts
from tests.support import ROOT

STORED = ROOT / "tests" / "cases" / "recipes"
EXAMPLES = int(os.environ.get("CSR_EXACT_EXAMPLES", "60"))
FORM = "Timestamp,Name,1st,2nd\n3/2/2026 9:00,Ann,a,b\n3/2/2026 9:05,Bo,b,a\n"
AB = {"Ann": ["a", "b"], "Bo": ["b", "a"]}


def test_stored_recipes_are_read():
    camp = load_instance(STORED / "camp.toml").source
    assert camp["objects"] == dict.fromkeys(
        ["Kites (am)", "Felt (am)", "Felt (pm)", "Maps (pm)"], 2
    )
    assert camp["preferences"]["Runa (am)"] == ["Kites (am)", "Felt (am)"]
    assert camp["preferences"]["Runa (pm)"] == ["Maps (pm)"]
    assert camp["tiers"] == {"Runa (am)": 1, "Runa (pm)": 1, "Sven (am)": 2, "Sven (pm)": 2}
    assert load_instance(STORED / "seats-in-titles.toml").source["objects"] == {
        "felt": 2,
        "maps": 3,
    }
    tables = {"supplies": STORED / "clubs.csv", "quotas": STORED / "tutors.csv"}
    assert (
        load_instance(STORED / "clubs.toml").sha256
        == load_instance(STORED / "form.csv", **tables).sha256
    )


def test_a_recipe_serves_every_command_and_next_years_export(cli, save, tmp_path):
    (tmp_path / "kept").mkdir()
    assert cli("init", save("p.csv", FORM), "--supply", 1, "-o", "kept/r.toml").status == 0
    assert 'file = "../p.csv"' in (tmp_path / "kept/r.toml").read_text()
    save("p.csv", "2nd;NAME;1st\nc;Cy;d\n".encode("utf-16"))
    assert cli("solve", "kept/r.toml", "--json", "-o", "c.json").json["allocation"] == {
        "Cy": {"d": "1"}
    }
    for words in ("inspect", "convert", "lottery", "draw --seed a", "verify c.json --instance"):
        assert cli(*words.split(), "kept/r.toml", "--json").json["warnings"] == []
    assert "is an input" in cli("solve", "kept/r.toml", "--table", "p.csv").err
    assert "--force" in cli("init", "p.csv", "-o", "kept/r.toml").err
    assert "a recipe says how" in cli("solve", "kept/r.toml", "--shape", "grid").err
    assert "contradicts" in cli("solve", "kept/r.toml", "--supply", 2).err
    save("p.csv", "Name,1st,Placed\nCy,c,d\n")
    faults = cli("solve", "kept/r.toml").err
    assert 'unknown column "Placed"' in faults and 'column "2nd" is not in the file' in faults


def test_what_convert_prints_with_its_warnings_is_an_instance(cli, save):
    printed = cli("convert", save("p.csv", FORM), "--json").out
    assert load_instance(save("i.json", printed)).source["preferences"] == AB


def test_doubts_stay_in_the_recipe_until_they_are_settled(cli, save, tmp_path):
    path = save("p.csv", "Name,a,b,Row\nAnn,5,3,4\nBo,2,5,3\n")
    assert (
        cli("solve", path).status == 2
        and cli("init", path, "--supply", 2, "-o", "r.toml").status == 0
    )
    text = (tmp_path / "r.toml").read_text()
    assert "# DOUBT" in text and "# Ann | Bo" in text
    assert 'values is still "?"' in cli("solve", "r.toml").err
    save("r.toml", text := text.replace('values = "?"', 'values = "scores"'))
    assert cli("init", path, "--supply", 2, "--values", "scores", "-o", "s.toml").status == 0
    assert '"Row"' in cli("solve", "s.toml", "--json").json["warnings"][0]
    save("s.toml", (tmp_path / "s.toml").read_text().replace('"ignore?"', '"rating"'))
    found = cli("convert", "s.toml", "--json").json
    assert found["preferences"]["Ann"] == ["a", "Row", "b"] and found["warnings"] == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("recipe = 1", "recipe = 2", "no other version"),
        ("recipe = 1", "recipe = ", "not valid TOML"),
        ("outside =", "outsied =", 'did you mean "outside"'),
        ('"agent"', '"agnet"', 'did you mean "agent"'),
        ('"agent"', '"?"', 'in place of "\\?" to "Kind"'),
        ('"agent"', "3", "write a role"),
        ("order = 1", 'order = "1"', "order must be a whole number"),
        ("header = [2]", "header = [9]", "titles are on line 2"),
        ('"2-6"', '"two"', "row_range"),
        ('keep_row = "latest"', "", 'keep_row = "latest" under'),
        ('Nr = "ignore"', 'Nr = "supply"', "several columns have the role supply"),
        ('"offered", slot = "pm"', '"offered", slot = "pn"', 'unknown slot "pn"'),
        ('Nr = "ignore"', 'Nr = "keep-only"', "write yes or no"),
        ('"choice", order = 2, slot = "pm"', '"choice", slot = "pm"', "an order of its own"),
        ('order = 2, slot = "pm"', 'order = 1, slot = "pm"', "an order of its own"),
        ('"camp.csv"', '"gone.csv"', "gone.csv"),
        ('"choice", order = 2, slot = "pm"', '"object"', "every column of preferences"),
    ],
)
def test_faulty_recipes(old, new, message, tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    path = tmp_path / "camp.toml"
    path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(InputError, match=f"(?i){message}"):
        load_instance(path)


def test_a_star_stands_for_all_other_columns():
    part = {"file": "p", "values": "ranks", "columns": {"*": "rating", "name": "agent"}}
    files = {"p": b"Name;a;b\nAnn;1;2\nBo;2;1"}
    assert (
        read_recipe({"recipe": 1, "preferences": part}, files).instance.source["preferences"] == AB
    )
    part = {
        "file": "p",
        "transposed": True,
        "header": [],
        "columns": {"#1": "agent", "*": "choice"},
    }
    files = {"p": b"Ann,Bo\na,b\nb,a"}
    assert (
        read_recipe({"recipe": 1, "preferences": part}, files).instance.source["preferences"] == AB
    )


def test_init_says_what_is_left_to_do(cli, save):
    path = save("p.csv", "Name,a,b\nAnn,keen,veto\nBo,willing,keen\n")
    text = cli("init", path).out
    assert 'labels = "?"' in text and '"a" = "rating"' in text
    save("r.toml", text.replace('"?"  #', "{ keen = 1, willing = 2 }  #"))
    assert cli("convert", "r.toml", "--json").json["preferences"]["Bo"] == ["b", "a"]
    words = ("init", save("p.csv", FORM), "--supplies", save("s.csv", "Club,Seats\na,1\nc,1\n"))
    assert 'unknown object "b"' in cli(*words).err
    assert "--slots" in cli("init", save("p.csv", "ID,P1_1,P1_2,P2_1\nx,a,b,b\ny,b,a,a\n")).out


def test_a_damaged_recipe_gives_an_instance_or_a_clear_error():
    random, outcomes = Random(1), set()
    odd = [
        None,
        0,
        -1,
        True,
        "",
        "?",
        "x",
        "1-",
        [],
        [0],
        ["x"],
        {},
        {"role": "rank"},
        *column_roles("preferences"),
    ]

    def damage(data):
        key = random.choice(list(data))
        if isinstance(data[key], dict) and data[key] and random.random() < 0.9:
            damage(data[key])
        elif (value := random.choice([*odd, *column_roles("supplies")])) is None:
            del data[key]
        else:
            data[key] = value

    for _ in range(10 * EXAMPLES):
        recipe = parse_recipe(
            (STORED / random.choice(["camp.toml", "clubs.toml"])).read_text("utf-8")
        )
        damage(recipe)
        try:
            outcomes.add(bool(read_recipe(recipe, folder=STORED)))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


def csv_bytes(rows):
    csv.writer(buffer := io.StringIO()).writerows(rows)
    return buffer.getvalue().encode()


def in_columns(shape, random, found, objects):
    """The agents' names; each further column's role and cells; and the table's keys."""
    names, lists, sign = list(found), list(found.values()), random.choice([1, -1])
    keys = {"values": "ranks" if sign == 1 else "scores"}

    def number(own, item):
        return layouts.place(own, item) and sign * layouts.place(own, item)

    if shape == "grid":
        return (
            names,
            [({"role": "rating", "object": o}, [number(own, o) for own in lists]) for o in objects],
            keys,
        )
    if shape == "long":
        rows = [(a, o, number(own, o)) for a, own in found.items() for tie in own for o in tie]
        names, items, ranks = zip(*rows, strict=True)
        return names, [("object", items), ("rank", ranks)], keys
    if shape == "pairs":
        cells = [";".join(f"{number(own, o)}:{o}" for tie in own for o in tie) for own in lists]
        return names, [({"role": "pairs", "link": ":", "number_first": True}, cells)], keys
    if shape == "list":
        cells = [" / ".join(layouts.padded(own[::-1], 0)) for own in lists]
        return names, [({"role": "list", "separator": "/", "worst_first": True}, cells)], {}
    if shape == "choices":
        columns = zip(*(layouts.padded(own, len(objects)) for own in lists), strict=True)
        return names, [({"role": "choice", "order": n}, c) for n, c in enumerate(columns, 1)], {}
    mixed = [
        random.sample([o for tie in own for o in tie], sum(map(len, own))) + [""] * 6
        for own in lists
    ]
    columns = []
    for n in range(len(objects)):
        columns.append(({"role": "choice", "order": n + 1}, [items[n] for items in mixed]))
        ranks = [number(own, items[n]) for own, items in zip(lists, mixed, strict=True)]
        columns.append(({"role": "rank", "order": n + 1}, ranks))
    return names, columns, keys


def nonsense_table(random, name, columns, keys):
    """The columns in any order among noise, under nonsense titles; and the table's recipe."""
    size = len(columns[0][1])
    columns = [
        *columns,
        *(("ignore", random.choices("1239xyz", k=size)) for _ in range(random.randint(0, 2))),
    ]
    random.shuffle(columns)
    titles = [
        "".join(random.choices("bcdfgaeiouжшλ字 ", k=8)).replace(" ", " x").strip() for _ in columns
    ]
    rows = [[title, *cells] for title, (_, cells) in zip(titles, columns, strict=True)]
    turned, above = random.random() < 0.2, random.randint(0, 2)
    rows = [["junk", "1"]] * above + (rows if turned else list(zip(*rows, strict=True))) + [["end"]]
    part = {"file": name, "transposed": turned, "header": [1 if turned else above + 1], **keys}
    part["row_range"] = f"{above + 1}-{len(rows) - 1}"
    return csv_bytes(rows), part | {
        "columns": {t: c[0] for t, c in zip(titles, columns, strict=True)}
    }


@pytest.mark.parametrize("shape", ["grid", "long", "pairs", "list", "choices", "ranked choices"])
def test_any_instance_in_any_layout_comes_back_through_its_recipe(shape):
    for seed in range(EXAMPLES):
        random = Random(f"{shape} {seed}")
        objects = random.choice([*layouts.OBJECTS, ["Row", "Name", "Total", "none", "Choice 1"]])
        found, seats = layouts.rankings(random, objects), {o: random.randint(1, 9) for o in objects}
        tiers = {agent: random.randint(1, 3) for agent in found}
        names, columns, keys = in_columns(shape, random, found, objects)
        columns += [("agent", names), ("tier", [tiers[name] for name in names])]
        recipe, files = {"recipe": 1}, {}
        files["p"], recipe["preferences"] = nonsense_table(random, "p", columns, keys)
        columns = [("object", objects), ("supply", list(seats.values()))]
        files["s"], recipe["supplies"] = nonsense_table(random, "s", columns, {})
        files["q"], quotas = nonsense_table(
            random, "q", [("objects", objects[:1]), ("max", [2])], {}
        )
        recipe = parse_recipe(csr_exact.recipe_text(recipe | {"quotas": [quotas]}))
        source = read_recipe(recipe, files).instance.source
        assert layouts.ties_of(source) == layouts.ties_of({"preferences": found})
        assert (source["objects"], source["tiers"]) == (seats, tiers)
        assert source["constraints"] == [{"objects": objects[:1], "max": 2}]


TRAPS = [
    *("Row", "Index", "Name", "Student", "ID", "Email", "Group", "Type", "Year", "Age", "Time"),
    *("Date", "Notes", "Comments", "Rank", "Score", "Total", "Tier", "Priority", "Speed", "Demand"),
    *("Conflict", "Choice 1", "First", "Surname", "Project", "Status", "None", "Why not", "Day"),
]


@pytest.mark.parametrize("layout", layouts.LAYOUTS, ids=lambda layout: layout.__name__)
def test_renaming_an_object_changes_no_reading_in_silence(layout, save):
    def reading(text, options):
        said = []
        try:
            source = load_instance(
                save("p.csv", text), supply=9, warn=said.append, **options
            ).source
        except InputError:
            return None, []
        return json.dumps([sorted(source), layouts.ties_of(source)], default=list), said

    compared = 0
    for seed in range(EXAMPLES):
        random = Random(f"{layout.__name__} {seed}")
        case = layout(random, layouts.OBJECTS[0][: random.randint(3, 6)])
        old, new = random.choice(next(iter(case.rankings.values())))[0], TRAPS[seed % len(TRAPS)]
        (before, known), (after, said) = (
            reading(case.text.replace(old, n), case.options) for n in (old, new)
        )
        if before and after and set(said) <= {text.replace(old, new) for text in known}:
            expected = json.loads(before.replace(f'"{old}"', f'"{new}"'))
            keys, rankings = json.loads(after)
            assert keys == expected[0], case.text
            assert layouts.ties_of({"preferences": rankings}) == layouts.ties_of(
                {"preferences": expected[1]}
            ), (new, old, case.text)
            compared += 1
    assert compared


@pytest.mark.parametrize("layout", layouts.LAYOUTS, ids=lambda layout: layout.__name__)
def test_a_guessed_recipe_is_plain_data_that_reads_as_the_flags_do(layout, save):
    for seed in range(EXAMPLES // 6):
        case, _ = layouts.random_case(Random(seed), layout)
        guess = guess_recipe(path := save("p.csv", case.text), case.options)
        assert parse_recipe(guess.text) == guess.recipe == json.loads(json.dumps(guess.recipe))
        if any(doubt.blocking for doubt in guess.doubts):
            with pytest.raises(InputError, match=r"\?"):
                read_recipe(guess.recipe)
        else:
            assert (
                read_recipe(guess.recipe).instance.sha256
                == load_instance(path, **case.options).sha256
            )


@pytest.mark.parametrize(
    ("text", "seats", "said"),
    [
        (
            "Name,Email,Agreed?,Comments,1st\nx,x@y,yes,hi,a\ny,y@y,yes,,a\n",
            "Club,Seats,Room\na,2,R1",
            None,
        ),
        ("Name,1st\nx,a\ny,b\n", "Club,Seats,Closed\na,1,no\nb,1,yes\n", '"Closed" (yes or no)'),
        ("Name,1st,With\nx,a,y\ny,b,\n", "Club,Seats\na,1\nb,1\n", "other agents"),
        ("Name,1st,Keep apart\nx,a,k\ny,b,k\n", "Club,Seats\na,1\nb,1\n", "apart_column"),
        ("Name,1st\nx,a\n", "Club,Seats,Kept for\na,1,x\nb,1,\n", "its values are agents"),
        ("Name,1st,Withdrawn\nx,a,no\ny,a,yes\n", "Club,Seats\na,1\n", "leave_out_column"),
        ("Name,1st\nx,a\ny,a\n", "Club\na\nb\n", "No supply is given"),
    ],
)
def test_which_columns_raise_a_doubt(text, seats, said, save):
    found = []
    load_instance(save("p.csv", text), supplies=save("s.csv", seats), warn=found.append)
    assert [said in warning for warning in found] == ([True] if said else [])


def test_python_hears_of_doubts_unasked_and_in_its_own_words(save):
    with pytest.warns(csr_exact.ReadingWarning, match="supply=N"):
        load_instance(save("p.csv", "Name,1st\nx,a\ny,a\n"))
    with pytest.raises(InputError, match=r'for "a --x".*keep_row="last"'):
        load_instance(save("p.csv", "Name,1st\na --x,a\na --x,b\n"))


def test_times_that_could_be_read_two_ways_decide_nothing(save):
    path = save("p.csv", "Timestamp,Name,1st\n1/2/2026 9:00,x,a\n2/1/2026 9:00,x,b\n")
    with pytest.raises(InputError, match="date_order"):
        load_instance(path, keep_row="latest")
    path = save("p.csv", "Timestamp,Name,1st\n1/13/2026 1:00 PM,x,a\n1/13/2026 11:00 AM,x,b\n")
    assert load_instance(path, keep_row="latest").objects == ("a",)


def test_frames_and_arrays_of_ranks():
    frame = pandas.DataFrame({"a": [1, 2], "b": [2, 1], "Row": [None, 3]}, index=["Ann", "Bo"])
    assert load_instance(frame).source["preferences"] == AB | {"Bo": ["b", "a", "Row"]}
    assert load_instance(pandas.read_csv(io.StringIO(FORM))).source["preferences"] == AB
    array = numpy.array([[1, 2], [2, 1]])
    assert csr_exact.solve(array).allocation == {"1": {"1": 1}, "2": {"2": 1}}
    assert load_instance(array * 10, values="scores").source["preferences"]["1"] == ["2", "1"]
    with pytest.raises(InputError, match="a row for each agent"):
        load_instance(array[0])


def test_reading_needs_no_heavy_library():
    code = "import sys, csr_exact as c; c.load_instance(sys.argv[1]); c.guess_recipe"
    code += "; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, STORED / "clubs.toml"],
        capture_output=True,
        text=True,
        check=True,
        cwd=ROOT,
    )
    assert {"numpy", "highspy", "pandas", "chardet"}.isdisjoint(done.stdout.split())


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Имя,Первый выбор/Анна Иванова,Шахматы/Пётр Смирнов,Театр"),
        ("cp1250", "Imię,Wybór/Łukasz Wałęsa,Żeglarstwo/Małgorzata Kamińska,Piłka nożna"),
        ("gb18030", "姓名,第一志愿/张伟,篮球/李娜,书法"),
        ("cp949", "이름,지망/김민수,축구/이서연,미술"),
        ("cp1252", "Nom,Choix/Théâtre,a"),
    ],
)
def test_a_clear_encoding_is_read(encoding, text, save):
    path = save("p.csv", text.replace("/", "\n").encode(encoding))
    found = load_instance(path, agent_column="1", choice_column="2")
    assert found.agents[0] == text.split("/")[1].split(",")[0]


def test_damaged_unicode_is_not_taken_for_a_code_page(save):
    with pytest.raises(InputError, match="line 3: The text is not valid UTF-8"):
        load_instance(save("p.csv", "Name,1st\nZoé,a\n".encode() + "Léa,b".encode("cp1252")))


def test_a_count_beside_numbered_choices_is_not_offered_as_an_object(save):
    said, text = [], "Name,pref_1,pref_2,Siblings\nx,1,2,3\ny,2,3,1\n"
    load_instance(save("p.csv", text), supply=1, warn=said.append)
    assert len(said) == 1 and "object_column" not in said[0]


def test_what_word_processors_and_other_keyboards_type(save):
    assert parse_recipe("recipe =\xa01") == {"recipe": 1}
    with pytest.raises(InputError, match="not curly"):
        parse_recipe("outside = \u201cnone\u201d")
    seats = save("s.csv", "Club,Seats\na,\uff11\uff12\nb,1\n")
    assert load_instance(save("p.csv", FORM), supplies=seats).supplies == (12, 1)
