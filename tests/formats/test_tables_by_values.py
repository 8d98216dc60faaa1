"""One profile under misleading titles, and advice that leads to it and to nothing else."""

import re

import openpyxl
import pytest

from checkers import InputError
from csr_exact import audit, load_instance
from csr_exact.formats.loading import load_allocation

RANKINGS = {"Ada": "abc", "Bo": "bca", "Cy": "acb", "Di": "cab", "Ed": "bac", "Flo": "cba"}
PREFERENCES = {name: list(ranking) for name, ranking in RANKINGS.items()}
SEATS = "Club,Seats\na,2\nb,2\nc,2\n"


def table(header, row):
    """In `row`, {0} to {2} are choices, {a} to {c} their ranks, and {A} to {C} their scores."""
    names, lines = list(RANKINGS), [header] * bool(header)
    for count, (name, ranking) in enumerate(RANKINGS.items(), 1):
        ranks = {item: ranking.index(item) + 1 for item in "abc"}
        scores = {item.upper(): 4 - rank for item, rank in ranks.items()}
        facts = {"name": name, "n": count, "odd": "FM"[count % 2], "even": "MF"[count % 2]}
        facts |= {"friend": names[count % 6], "pal": names[count - 2]}
        lines.append(row.format(*ranking, **ranks, **scores, **facts))
    return "\n".join(lines) + "\n"


def long(row):
    """A row for each object: {o} is the object, {r} its rank and {s} its score."""
    return "\n".join(
        row.replace("{o}", o).replace("{r}", f"{{{o}}}").replace("{s}", f"{{{o.upper()}}}")
        for o in "abc"
    )


CHOICES, RANKS, SCORES = "{name},{0},{1},{2}", "{name},{a},{b},{c}", "{name},{A},{B},{C}"
MOODLE = ",".join(f"{o},{o} - Text,{o} - Allocation" for o in "abc")
RATINGS = "{n},{name},{A},{a}. Choice,No,{B},{b}. Choice,No,{C},{c}. Choice,No"


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Name,Drittwunsch,Zweitwunsch,Erstwunsch", "{name},{2},{1},{0}", {}),
        ("Nom,1er choix,2ème choix,3e choix", CHOICES, {}),
        ("学生,第1希望,第2希望,第3希望", CHOICES, {}),
        ("Grupo,Nombre,Opción 1,Opción 2,Opción 3", "{odd}," + CHOICES, {}),
        ("Name,Choice A,Choice B,Choice C", CHOICES, {}),
        ("Name,Choice,Choice.1,Choice.2", CHOICES, {}),
        ("Name,Preferred module,Backup 1,Backup 2", CHOICES, {}),
        ("Name,Club 1,Club 2,Club 3,Friend 1,Friend 2", CHOICES + ",{friend},{pal}", {}),
        ("Name,a,b,c,Friend 1,Friend 2", RANKS + ",{friend},{pal}", {}),
        ("Name,a,b,c,Partner choice 1", RANKS + ",{friend}", {}),
        ("Name,a,b,c,Language 1,Language 2", RANKS + ",{odd},{even}", {}),
        ("Name,Language 1,Language 2,Clubs", "{name},{odd},{even},{0};{1};{2};", {}),
        ("Name,Choice 1,Choice 2,Choice 3,Choice 1 room", CHOICES + ",R{0}", {}),
        ("Name,Ranking", "{name},{0} -> {1} -> {2}", {}),
        ("Name,Clubs from worst to best", "{name},{2};{1};{0}", {}),
        ("Name,Skills,Preferred clubs", "{name},{odd};{even},{0};{1};{2}", {}),
        ("club,child,rank", long("{o},{name},{r}"), {}),
        ("id,child,club,rank", long("{n}{r},{name},{o},{r}"), {}),
        ("Kind,Klasse,Kurs,Punkte", long("{name},{odd},{o},{s}"), {"values": "scores"}),
        (" a b c", "{name} {a} {b} {c}", {}),
        ("", "{name}: {0}, {1}, {2}", {"no_header": True}),
        ("", "{name}: {0} > {1} > {2}", {"no_header": True}),
        ("Name,,u,v,w", "{name},,{2},{1},{0}", {"choice_column": "5-3"}),
        ("Name,Rank_a,Rank_b,Rank_c", RANKS, {"supplies": SEATS}),
        ("Name,skill,mate,a,b,c", "{name},0.{n},,{a},{b},{c}", {"supplies": SEATS}),
        (f"Person,,Ratings{',' * 8}\nID,Username,{MOODLE}", RATINGS, {}),
        ("Seed,Name,Ordne [Rang 1],Ordne [Rang 2],Ordne [Rang 3]", "{n}871," + CHOICES, {}),
    ],
)
def test_the_values_settle_it(header, row, options, save):
    if "supplies" in options:
        options = options | {"supplies": save("s.csv", options["supplies"])}
    instance = load_instance(save("p.csv", table(header, row)), **options)
    assert instance.source["preferences"] == PREFERENCES
    assert instance.objects == ("a", "b", "c")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Name,Class,Gold,Silver,Bronze", "{name},{odd},{0},{1},{2}"),
        ("Name,Stufe,Gold,Silver,Bronze", "{name},{n},{0},{1},{2}"),
        ("Name,Stufe,Shoe,a,b,c", "{name},7,4{n},{a},{b},{c}"),
        ("Name,Choice 1,Choice 2,Spare", CHOICES),
        ("Name,Club 1,Club 2,Club 3,Room 1,Room 2", CHOICES + ",{odd},{even}"),
    ],
)
def test_the_first_flag_that_is_advised_gives_the_profile(header, row, save):
    path = save("p.csv", table(header, row))
    with pytest.raises(InputError) as error:
        load_instance(path)
    assert "no_header" not in str(error.value)
    role, columns = re.search(r'(\w+)_column="([0-9-]+)"', str(error.value)).groups()
    assert load_instance(path, **{f"{role}_column": columns}).source["preferences"] == PREFERENCES


@pytest.mark.parametrize(
    ("header", "row", "options", "message"),
    [
        ("Name,a,b,c", '{name},"{a},1","{b},2","{c},1"', {"values": "ranks"}, "one number or two"),
        ("Name;a;b;c", "{name};{a},1;{b},2;{c},1", {"values": "scores"}, "one number or two"),
        ("Name,a,b,c", '{name},{a},"{b},3",{c}', {"values": "ranks"}, "one number or two"),
        ("Name,a score,b score,c score", SCORES, {}, "may be scores"),
        ("Name,Q (3 = gern) [a],Q (3 = gern) [b],Q (3 = gern) [c]", SCORES, {}, "may be scores"),
        ("Give 3 points to the best\nName,a,b,c", SCORES, {}, "may be scores"),
        ("Kind,Kurs,Punkte", long("{name},{o},{s}"), {}, "may be scores"),
        (
            "Name,a,b,c,d,e",
            RANKS + ",0,0",
            {"values": "ranks", "object_column": "2-6"},
            r'use blank=\["0"\]',
        ),
        ("Name,a,b,c\nMax students,2,2,1", RANKS, {}, "looks like a footer"),
        ("Name,Club 1,Rank 1,Club 2,Rank 2", "{name},{1},2,{0},1", {}, "rank the objects in"),
        ("Name,Ranking", "{name},a:{a};b:{b};c:{c}", {}, "no whole name"),
        ("Name,Ranking", '{name},"{0} club\n{1} club\n{2} club"', {}, "where does each name end"),
        ("Kind,Gold,Silver,Bronze", CHOICES, {"no_header": True}, "leave out `no_header`"),
        ("", "{name},{odd},{0},{1},{2}", {"no_header": True}, 'choice_column="3-5"'),
        ("", "1/{n}/2026," + CHOICES, {"no_header": True}, "holds dates"),
        ("Name,u,v", "{name},{odd},{odd}", {"shape": "choices"}, "look like ratings"),
        ("Name,1st,2nd", "{odd},{0},{1}", {}, 'most names in "Name" recur'),
        ("Name,a,b,c", RANKS, {"rank_column": "2-3"}, "takes one column"),
        ("Name,a,b,c", RANKS, {"object_column": "2-9"}, "no such column"),
    ],
)
def test_what_would_be_misread_is_refused(header, row, options, message, save):
    with pytest.raises(InputError, match=f"(?i){message}"):
        load_instance(save("p.csv", table(header, row)), **options)


def test_decimal_commas_stay_decimals(save):
    path = save("p.csv", table("Name;a;b;c", "{name};{a},3;{b};{c},0"))
    assert load_instance(path, values="ranks").source["preferences"] == PREFERENCES


def test_a_column_for_each_agent_with_no_titles_at_all(save):
    rows = zip(*RANKINGS.values(), strict=True)
    path = save("p.csv", "\n".join(map(",".join, rows)))
    with pytest.raises(InputError, match='shape="transposed"'):
        load_instance(path, no_header=True, number_agents=True)
    found = load_instance(path, no_header=True, shape="transposed").source["preferences"]
    assert list(found.values()) == list(PREFERENCES.values())


def test_tick_boxes_are_ties(save):
    path = save("p.csv", 'name,Clubs\nx,"a, b"\ny,"a, c"\n')
    found = load_instance(path, shape="ticks").source["preferences"]
    assert found == {"x": [["a", "b"]], "y": [["a", "c"]]}


def test_a_number_stands_for_a_numbered_object(save):
    supplies = save("s.csv", "Lab_1,2\nLab_2,1\nLab_3,2\n")
    path = save("p.csv", "x,2,3,1\n")
    found = load_instance(path, no_header=True, shape="grid", supplies=supplies).source
    assert found["objects"] == {"Lab_1": 2, "Lab_2": 1, "Lab_3": 2}
    assert found["preferences"] == {"x": ["Lab_3", "Lab_1", "Lab_2"]}


def test_one_workbook_holds_all_three_tables(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "all.xlsx"
    for name, text in {
        "staff": "ID,Tutor,Max\n7,Orme,3\n8,Pike,",
        "pupils": table("Name,1st,2nd,3rd", CHOICES),
        "clubs": "Club,Seats,Tutor\na,2,Orme\nb,3,Orme\nc,4,Pike",
    }.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)
    assert load_instance(path, sheet="pupils", supplies=path, quotas=path).source == {
        "objects": {"a": 2, "b": 3, "c": 4},
        "preferences": PREFERENCES,
        "constraints": [{"name": "Orme", "objects": ["a", "b"], "max": 3}],
    }


@pytest.mark.parametrize(
    ("role", "text", "causes"),
    [
        ("p", "n,1st,3rd\nx,a,b,c\ny,a,b\ny,b,a\n", ["4 cells", "numbered 1, 3", "second row"]),
        ("p", "n,Locker,a,b\nx,201,1,2\ny,202,2,oops\n", ['"Locker" an object', '"oops"']),
        ("supplies", "Club,Seats\na,1,2\nb,two\nc,1\n", ["3 cells", '"two"']),
        ("quotas", "objects,max,mni\na,two,1\n", ['"mni"', '"two"']),
    ],
)
def test_faults_in_the_header_and_in_rows_come_together(role, text, causes, save):
    files = {"p": save("p.csv", "n,1st\nx,a\n"), role: save(f"{role}.csv", text)}
    with pytest.raises(InputError) as error:
        load_instance(files.pop("p"), **files)
    assert f"{len(causes)} faults" in str(error.value)
    assert all(cause in str(error.value) for cause in causes)


PAIR = "name,1st,2nd\nx,a,b\ny,a,b\n"


@pytest.mark.parametrize(
    "text",
    [
        "Weight,x,y\n1/2,a,b\n1/2,b,a\n",
        "Outcome,Probability,Who,Gets\n1,1/2,x,a\n,,y,b\n2,1/2,x,b\n2,1/2,y,a\n",
    ],
)
def test_a_lottery_as_a_table(text, cli, save):
    paths = save("p.csv", PAIR), save("l.csv", text)
    assert cli("convert", *paths).json["lottery"] == [
        {"weight": "1/2", "assignment": {"x": "a", "y": "b"}},
        {"weight": "1/2", "assignment": {"x": "b", "y": "a"}},
    ]
    assert cli("audit", *paths).status == 0
    assert audit(*paths).holds["outcomes-feasible"]
    with pytest.raises(InputError, match="is a lottery"):
        load_allocation(paths[1], load_instance(paths[0]))


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("Weight,x,y\n1/2,a,a\n1/2,b,b\n", 1, "FAILED on outcomes-feasible"),
        ("Weight,x,y\n1/2,a,b\n1/3,b,a\n", 2, "l.csv: the weights of the lottery add up to 5/6"),
        ("Outcome,Weight,Who,Gets\n1,1,x,a\n1,1/2,y,b\n", 2, "several weights"),
        ("Outcome,Weight,Who,Gets\n1,1,x,a\n", 2, 'no row or column for "y"'),
    ],
)
def test_a_faulty_lottery_table(text, status, message, cli, save):
    result = cli("audit", save("p.csv", PAIR), save("l.csv", text))
    assert result.status == status
    assert message in result.out + result.err


def test_two_columns_name_an_object_together(save):
    rows = ["1,North,Art", "2,South,Art", "3,North,Law"]
    text = "form_no,order,school,course\n" + "".join(f"{a},{r}\n" for a in "xy" for r in rows)
    seats = save("s.csv", "school,course,seats\nNorth,Art,1\nNorth,Law,2\nSouth,Art,3\n")
    found = load_instance(save("p.csv", text), supplies=seats).source
    assert found["objects"] == {"North Art": 1, "North Law": 2, "South Art": 3}
    assert found["preferences"]["y"] == ["North Art", "South Art", "North Law"]


def test_with_no_header_the_names_may_follow_a_class(save):
    path = save("p.csv", table("", "{odd}," + CHOICES))
    assert load_instance(path, no_header=True).source["preferences"] == PREFERENCES


def test_a_roster_gives_facts_about_the_agents(save):
    path, notes = save("p.csv", PAIR), []
    roster = save("r.csv", "no,Pupil,House,Year\n1,Y,red,1\n2,z,red,1\n3,x,blue,2\n")
    quotas = save("q.csv", "House,objects,max\nred,a,0\n")
    options = {"roster": roster, "quotas": quotas, "tier_column": "Year", "note": notes.append}
    found = load_instance(path, **options).source
    assert found["groups"] == {"blue": ["x"], "red": ["y"]}
    assert found["tiers"] == {"x": 2, "y": 1}
    titled = load_instance(path, roster=save("r.csv", "Pupil,Group,Tier\nx,red,2\ny,red,1\n"))
    assert (titled.source["groups"], titled.source["tiers"]) == (
        {"red": ["x", "y"]},
        found["tiers"],
    )
    assert '  left out, as they have no preferences: "z"' in notes
    with pytest.raises(InputError, match=r'line 3: unknown agent "y"\. The roster'):
        load_instance(path, roster=save("r.csv", "Pupil,House\nx,red\n"))
    with pytest.raises(InputError, match="blank or repeated"):
        load_instance(path, roster=save("r.csv", "Pupil,House\nx,red\ny,red\nx,blue\n"))


def test_reserved_seats_are_not_taken_for_a_ceiling(save):
    with pytest.raises(InputError, match="reserved seats"):
        load_instance(save("p.csv", PAIR), quotas=save("q.csv", "objects,reserved seats\na,1\n"))


@pytest.mark.parametrize("title", ["Max %", "Max share", "Max age", "Max per club"])
def test_a_bound_on_something_else_is_no_quota(title, save):
    with pytest.raises(InputError, match=f'unknown column "{title}"'):
        load_instance(save("p.csv", PAIR), quotas=save("q.csv", f"objects,{title}\na,1\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,Previous placement,New club\nx,a,b\ny,b,a\n", "which of"),
        ("Buddy,Child,Club\ny,x,a\nx,y,b\n", "names the agents"),
        ("Name,Choice 1,Assigned rank\nx,a,1\ny,a,2\n", "looks like a wish"),
        ("Name,Club,Attendance %\nx,a,90\ny,b,80\n", "are the chances"),
    ],
)
def test_a_result_among_rival_columns_is_asked_about(text, message, save):
    with pytest.raises(InputError, match=f"(?i){message}"):
        load_allocation(save("r.csv", text), load_instance(save("p.csv", PAIR)))


def test_a_count_beside_ranks_with_ties_is_asked_about(save):
    rows = ["1.5,1.5,3,4,5", "5,4,2,2,2", "1,2.5,2.5,4,5"] * 4
    text = "name,wanted,a,b,c,d,e\n" + "".join(f"p{n},3,{row}\n" for n, row in enumerate(rows))
    with pytest.raises(InputError, match='object_column="3-7"'):
        load_instance(save("p.csv", text), values="ranks")


def test_numbered_objects_with_no_header_anywhere(save):
    supplies = save("s.csv", "lab1,Orme\nlab2,Orme\nlab3,Pike\n")
    path = save("p.csv", "1,2\n2,3\n1,3\n2,1\n1,2\n")
    found = load_instance(path, no_header=True, shape="choices", supplies=supplies).source
    assert found["objects"] == {"lab1": 1, "lab2": 1, "lab3": 1}
    assert found["preferences"]["4"] == ["lab2", "lab1"]


def test_objects_that_count_up_by_chance_are_not_the_agents(save):
    text = "rank,club,child,id\n1,a,x,1\n2,b,x,2\n1,b,y,3\n2,c,y,4\n1.0,c,z,5\n2,a,z,6\n"
    found = load_instance(save("p.csv", text)).source["preferences"]
    assert found == {"x": ["a", "b"], "y": ["b", "c"], "z": ["c", "a"]}


def test_a_long_alphabetical_list_needs_no_title(save):
    names = ["Aachen", "Aalen", *(f"{letter}berg" for letter in "BCDEFGHIJKLMNOPQ")]
    path = save("p.csv", "name,1st\nx,Bberg\n")
    assert load_instance(path, supplies=save("s.csv", "\n".join(names))).objects == tuple(names)
    with pytest.raises(InputError, match='Is "Town" a title'):
        load_instance(path, supplies=save("s.csv", "\n".join(["Town", *names])))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("student,club,weight\nx,a,2\nx,b,1\ny,a,1\ny,b,2\n", "these may be scores"),
        ("student,club,value\nx,a,1\nx,b,5\n", "these may be scores"),
        ("name,Lines,Points,Planes\nx,1,1,2\n", 'is "Points" an object?'),
        ("name,Lines,Points,Planes\nx,1,,3\ny,3,,1\nz,1,,3\n", 'is "Points" an object?'),
    ],
)
def test_what_may_be_a_score_or_an_object_is_asked_about(text, message, cli, save):
    result = cli("convert", save("p.csv", text))
    assert result.status == 2 and message.lower() in result.err.lower()


@pytest.mark.parametrize("title", ["Max hours", "Teaching load", "capacity", "Average rating"])
def test_a_quantity_beside_scores_is_no_object(title, cli, save):
    text = f"TA,CS1,CS2,CS3,{title}\nAnn,5,3,1,4\nBo,2,5,4,2\nCy,4,4,5,3\n"
    result = cli("convert", save("p.csv", text), "--values", "scores")
    assert result.status == 2 and f'Is "{title}" an object?' in result.err


def test_values_that_skip_a_rank_after_a_tie_are_ranks(save):
    path = save("p.csv", "student,club,value\nx,a,1\nx,b,1\nx,c,3\n")
    assert load_instance(path).source["preferences"] == {"x": [["a", "b"], "c"]}


def test_facts_under_a_shared_title_keep_their_roles(save):
    text = "Name,Details,,Rank,\n,Tier,Year,Speed,Art\nx,2,7,1,2\ny,1,8,2,1\n"
    form = load_instance(save("p.csv", text)).source
    assert form["preferences"] == {"x": ["Speed", "Art"], "y": ["Art", "Speed"]}
    assert form["tiers"] == {"x": 2, "y": 1} and "speeds" not in form
