"""Columns are what their values say, or what a flag says; anything else is asked."""

import re
import shlex

import pytest

CLUBS = "Name,Choice 1,Choice 2\nAda,Chess,Choir\nBo,Chess,Choir\nCy,Choir,Chess\n"
STAFFED = "Club,Capacity,Tutor\nChess,2,Orme\nChoir,3,Orme; Pike\n"
POOL = "id,gender,car,bike\np1,F,yes,no\np2,M,no,no\np3,F,no,yes\n"
DAYS = "name,day,1st,2nd\nx,mon,a,b\nx,tue,b,\n"
AB = {"x": ["a", "b"], "y": ["b", "a"]}


@pytest.fixture
def convert(cli, save):
    """Further tables go by their flags' names; `result` is the allocation."""

    def run(text, flags="", result=None, **tables):
        words = [word for k, v in tables.items() for word in (f"--{k}", save(f"{k}.csv", v))]
        results = [] if result is None else [save("result.csv", result)]
        return cli("convert", save("p.csv", text), *results, *words, *shlex.split(flags))

    return run


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("name,a,b\nx,First,Second\ny,2. Choice,1 (most wanted)\n", ""),
        ("name,a,b\nx,keen,willing\ny,Willing,keen\n", "--labels keen,willing"),
        ("name,Year,a,b\nx,2,1,2\ny,1,2,1\n", ""),
        ("name,Gender,a,b,Any comments?\nx,F,1,2,\ny,M,2,1,\n", ""),
        ("name,Team,Email,a,b\nx,,x@y,1,2\ny,,y@y,2,1\n", "--agent-column name"),
        (
            "Username,a,a - Text,a - Allocation,b,b - Text,Seen\n"
            "x,2,1. Choice,No,1,2. Choice,\ny,1,2. Choice,No,2,1. Choice,\n",
            "",
        ),
        ("#,name,a,b\n1,x,1,2\n2,y,2,1\n", ""),
        ('name,Order\nx,"1. a, 2. b"\ny,"1. b, 2. a"\n', ""),
        ("Surname,1st,2nd\nx,a,b\ny,b,a\n", ""),
        ("name,a,b,First choice\nx,1,2,a\ny,2,1,b\n", ""),
        ("name,R [a],R [b],Sure [c],Sure [d]\nx,1,2,1,1\ny,2,1,1,3\n", "--question 'R ['"),
        ("name,k,a,b\nx,1,1,2\ny,1,2,1\n", "--object-column a --object-column b"),
        ("name,u,v,w\nx,b,z,a\ny,a,z,b\n", "--choice-column w --choice-column 2"),
        (
            "u,v,w,k\n1,a,x,\n2,b,x,\n1,b,y,\n2,a,y,\n",
            "--agent-column w --object-column v --rank-column u --values ranks",
        ),
        ("name,club\nx,a\nx,b\ny,b\ny,a\n", "--shape long"),
        ("name,Choices\nx,a,b\ny,b,a\n", ""),
        ("name,Choices\nx,a_b\ny,b_a\n", ""),
        ("name,Order\nx,\"['a', 'b']\"\ny,\"['b', 'a']\"\n", ""),
        ("name,Choices,\n,1st,2nd\nx,a,b\ny,b,a\n", ""),
        ("Q1,Q2,Q3\nName,Q7. First choice,Q8. Second choice\nx,a,b\ny,b,a\n", ""),
        (
            "name,1st,2nd\n(as on your card),(best),(next)\nx,a,b\ny,b,a\nTotal,2,2\n",
            "--skip-line 2 --skip-line 5",
        ),
        ("name,1st,2nd\nx,b,a\ny,b,a\nx,a,b\n", "--keep-row last"),
        ("name,1st,2nd\nx,a,b\ny,b,a\nx,b,a\n", "--keep-row first"),
        ("name,1st,2nd,3rd\nx,a,b,Any\ny,b,a,\n", "--blank any"),
        ("Project,x,y\na,1,2\nb,2,1\n", "--shape transposed"),
        ("Rank,x,y\n1st,a,b\n2nd,b,a\n", "--shape transposed"),
        ("name,a,b\nx,,-1\ny,-3,\n", "--values scores --blank-score 0"),
        ("x,a,b,7\ny,b,a,9\n", "--no-header --ignore-column 4"),
    ],
)
def test_one_profile_in_many_forms(text, flags, convert):
    assert convert(text, flags).json == {"objects": {"a": 1, "b": 1}, "preferences": AB}


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("name,Kids,a,b\nx,2,1,2\ny,1,2,1\nz,1,1,2\n", "", 'is "Kids" an object'),
        ("name,Locker,a,b\nx,201,5,2\ny,202,3,3\n", "--values scores", 'is "Locker" an object'),
        ("name,Rate [a],Rate [b]\nx,1,5\n", "", "may be scores"),
        (
            "name,R [a],R [b],Sure [c],Sure [d]\nx,1,2,1,1\n",
            "",
            "the questions.*--object-column 2-3",
        ),
        ("name,a,b\nx,,-1\n", "--values scores", "--blank-score 0"),
        ("name,a,b\nx,1st,2nd\n", "--values scores", "does not apply"),
        ("name,a,b,c\nx,1,2,never\n", "", "--forbidden-label"),
        ('name,Clubs\nx,"a, b"\ny,"a, c"\n', "", "Tick boxes"),
        ("name,1st,2nd,3rd\nx,1,0,0\ny,2,1,0\n", "", "--blank 0"),
        ("name,Club 1,Club 2\nx,1,4\ny,3,1\n", "", "--shape choices.*--shape grid"),
        ("name,Rank of project 1,Rank of project 2\nx,2,1\n", "", "--shape choices.*--shape grid"),
        ("Project,x,y\na,1,2\nb,2,1\n", "", "--shape transposed"),
        ("x,a,b,7\ny,b,a,9\n", "--no-header", "column 4: none of its values"),
        ("name,Class name,u,v\nx,7a,a,b\ny,7a,b,a\n", "--shape choices", "none of its values"),
        ("name,1st\n(as on your card),(best)\nx,a\n", "", "--skip-line 2"),
        ("name,Priority,1st\nx,5,a\ny,1,a\n", "", "who is served first"),
        ("name,Demand,1st\nx,0,a\n", "", "line 2.*whole number from 1"),
        ("name,Speed,1st\nx,0,a\n", "", "line 2.*above 0"),
        ("a,b\nb,a\n", "--no-header", "--number-agents"),
        ("1,2\n5,3\n7,4\n", "--shape transposed", "names on top"),
        ("x" + ",a,b" * 15, "--no-header", "most choices repeat"),
        ("name,a,A:,b,B:\nx,2,1st,1,2nd\ny,1,2nd,2,1st\n", "", "hold numbers, but"),
        ("name,1st\nx,#REF!\n", "", "spreadsheet's error"),
        ("name,Project 1,Project 2\nx,High,Low\ny,Low,High\n", "", "--labels"),
        ("name,Avoid 1,Avoid 2\nx,a,b\ny,b,a\n", "", "cannot find preferences"),
        ("name,project,bid\nx,a,1\nx,b,3\n", "", "may be scores"),
        ("name,Order\nx,a < b\ny,b < a\n", "", "no whole name"),
        ("name,a,b\nx,1,2\nMax,20,30\n", "", "footer"),
        ('name,Order\nx,"Art, craft"\ny,Go\n', "", "one object or two"),
        ("name,Order\nx,a | b\ny,c\n", "", "--shape list"),
        (CLUBS, "--supply 1 --supply 2", "given twice"),
        (CLUBS, "--agent-column Name --ignore-column Name", "both name it"),
        (CLUBS, "--sheet Clubs", "no file here is a workbook"),
        (CLUBS, "--or-zero", "no table states a minimum"),
        (CLUBS, "--skip-line 9", "nothing starts on line 9"),
        (POOL, "--panel 2 --supply 3", "--supply does not apply"),
        (POOL, "", "--panel"),
    ],
)
def test_doubts_are_asked(text, flags, message, convert):
    result = convert(text, flags)
    assert result.status == 2
    assert re.search(message, result.err, re.IGNORECASE)


def test_all_faults_come_in_one_run_and_each_cause_once(convert):
    text = "name,1st\nx,Chss\n,Chess\ny,Chss\nx,Chess\nz,Judo\n"
    lines = convert(text, supplies="Chess,1\n").err.splitlines()
    assert lines[0].endswith("4 faults")
    assert 'did you mean "Chess"? (also line 4)' in lines[3]
    assert sorted(line.split()[1][0] for line in lines[1:]) == list("2356")


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        (
            "name,Tier,Speed,1st\nx,2,1/2,a\ny,,3,a\n",
            "",
            {"tiers": {"x": 2}, "speeds": {"x": "1/2", "y": 3}},
        ),
        ("name,n,1st\nx,2,a\ny,,a\n", "--demand-column n --demand 3", {"demand": {"x": 2, "y": 3}}),
        (
            "name,Year,1st\nx,sr,a\ny,jr,a\n",
            "--tier-column Year --tier-order sr,jr",
            {"tiers": {"x": 1, "y": 2}},
        ),
        ("name,a,b\nx,1,2\nMax,2,1\n", "", {"preferences": {"x": AB["x"], "Max": AB["y"]}}),
        ('name,Order\nx,"a, {b, c}"\n', "", {"preferences": {"x": ["a", ["b", "c"]]}}),
        (CLUBS, "--ex-post", {"ex_post": True}),
        (
            "name,a,b\nx,1,no\ny,veto,1\n",
            "--forbidden-label no",
            {"forbidden": {"x": ["b"], "y": ["a"]}},
        ),
        (
            "name,paper,rank,COI\nx,a,1,0\nx,b,2,yes\n",
            "",
            {"preferences": {"x": ["a"]}, "forbidden": {"x": ["b"]}},
        ),
        ("Name [First],Name [Last],a,b\nA,Q,1,2\n", "", {"preferences": {"A Q": ["a", "b"]}}),
        ("name,Speed,Power\nx,1,2\ny,2,1\n", "", {"objects": {"Speed": 1, "Power": 1}}),
        (
            "name,Mon 1st choice,Tue 1st choice\nx,a,b\ny,a,\n",
            "",
            {"objects": {"a (Mon)": 1, "b (Tue)": 1}},
        ),
        (
            "name,P1_1,P1_2,P2_1\nx,a,b,b\n",
            "--slots P1,P2",
            {"preferences": {"x (P1)": ["a (P1)", "b (P1)"], "x (P2)": ["b (P2)"]}},
        ),
        (
            "Username,Groups,a,a - Text,a - Allocation,b,b - Text,b - Allocation\n"
            ",,g,g,g,,,\nx,g;h,1,Accept,No,0,Deny,No\ny,h,,Unrated,No,1,Accept,No\n",
            "",
            {"forbidden": {"x": ["b"], "y": ["a"]}, "groups": {"g": ["x"], "h": ["x", "y"]}},
        ),
        (
            "member #,member name,submission #,bid\n1,x,3,no\n1,x,4,conflict\n2,x,5,yes\n",
            "",
            {
                "preferences": {"x 1": ["5", "3"], "x 2": ["5", ["3", "4"]]},
                "forbidden": {"x 1": ["4"]},
            },
        ),
    ],
)
def test_what_else_columns_say(text, flags, expected, convert):
    found = convert(text, flags).json
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("supplies", "flags"),
    [
        ("Chess,Choir\n2,3\n", ""),
        ("Club,,Size,\nName,Room,Min,Max\nChess,R1,0,2\nChoir,R2,0,3\n", ""),
        (",Chess,Choir\nCapacity,2,3\n", ""),
        ("Club,Duration (min),Seats taken,Max students\nChess,60,1,2\nChoir,45,0,3\n", ""),
        ("Club,Size,Capacity\nChess,30,2\nChoir,40,3\n", "--supplies-column supply=Capacity"),
        ("Club,Capacity\nChess,2\nChoir,\n", "--supply 3"),
        ("Club,Slot,Capacity\nChess,A,2\nChoir,A,3\n", ""),
    ],
)
def test_supplies_in_many_forms(supplies, flags, convert):
    found = convert(CLUBS, flags, supplies=supplies).json
    assert found["objects"] == {"Chess": 2, "Choir": 3}
    assert "constraints" not in found


BOTH = ["Chess", "Choir"]


@pytest.mark.parametrize(
    ("flags", "tables", "expected"),
    [
        (
            "",
            {"supplies": "Club,min,max,or_zero\nChess,2,3,yes\nChoir,0,3,\n"},
            [{"name": "minimum of Chess", "objects": ["Chess"], "min": 2, "or_zero": True}],
        ),
        (
            "--demand 2",
            {"supplies": "Club,Seats,Day,Time\nChess,2,Mon|Tue,9\nChoir,3,Mon,9\nClay,1,Mon,11\n"},
            [{"name": "slot Mon 9", "objects": BOTH, "each": "agent", "max": 1}],
        ),
        (
            "",
            {"supplies": "Club,Seats,Tutor,Tutor max\nChess,2,Orme,2\nChoir,3,Orme,\n"},
            [{"name": "Orme", "objects": BOTH, "max": 2}],
        ),
        (
            "",
            {"supplies": STAFFED, "quotas": "Staff,Max students\norme,2\nPike,1\n"},
            [
                {"name": "orme", "objects": BOTH, "max": 2},
                {"name": "Pike", "objects": ["Choir"], "max": 1},
            ],
        ),
        (
            "--skip-empty-quotas",
            {"supplies": STAFFED, "quotas": "Tutor,max\nPike,1\nWren,1\n"},
            [{"name": "Pike", "objects": ["Choir"], "max": 1}],
        ),
    ],
)
def test_constraints_from_the_table_of_objects(flags, tables, expected, convert):
    assert convert(CLUBS, flags, **tables).json["constraints"] == expected


@pytest.mark.parametrize(
    ("text", "flags", "tables", "message"),
    [
        (
            CLUBS,
            "",
            {"supplies": "Club,Room\nChess,101\nChoir,102\n"},
            "which column is the supply",
        ),
        (CLUBS, "--supply 1", {"supplies": "u,v,max\nR1,S1,2\n"}, "no column holds the objects"),
        (
            CLUBS,
            "",
            {"supplies": "Club,Seats,Max girls\nChess,2,1\nChoir,3,1\n"},
            "is this a bound",
        ),
        (CLUBS, "", {"supplies": "Clay\nChess\nChoir\n"}, 'is "Clay" a title'),
        (CLUBS, "", {"supplies": "Club,min,max\nChess,3,2\nChoir,0,1\n"}, "line 2: min 3 is above"),
        (
            CLUBS,
            "",
            {"supplies": STAFFED, "quotas": "Tutor,max\nOrne,1\n"},
            'mean "Orme".*over nothing',
        ),
        (CLUBS, "--outside no", {"quotas": "name,objects,max\nq,,2\n"}, "would cover everything"),
        (
            POOL,
            "--panel 2",
            {"quotas": "feature,value,min\ngender,F,1\ngender,W,1\n"},
            "line 3.*nobody's",
        ),
        (
            POOL,
            "--panel 2",
            {"quotas": "feature,value,min\ngender,F,1\ngendre,M,1\n"},
            'mean "gender"',
        ),
        (DAYS, "", {"supplies": "club,day,seats\na,mon,1\nb,mon,1\n"}, 'no row for "b" on "tue"'),
    ],
)
def test_second_tables_that_do_not_fit(text, flags, tables, message, convert):
    result = convert(text, flags, **tables)
    assert result.status == 2
    assert re.search(message, result.err, re.IGNORECASE)


def test_each_day_has_supplies_of_its_own(convert):
    found = convert(DAYS, supplies="club,day,seats\na,Mon,1\nb,Mon,2\nb,Tue,3\na,Tue,4\n").json
    assert found["objects"] == {"a (mon)": 1, "b (mon)": 2, "a (tue)": 4, "b (tue)": 3}
    assert found["forbidden"]["x (tue)"] == ["a (mon)", "b (mon)"]


def test_features_with_the_same_values_stay_apart(convert):
    quotas = "category,name,min,max,min_flex\ncar,yes,1,1,0\nbike,Yes,0,1,0\ngender,each,1,1,0\n"
    found = convert(POOL, "--panel 2", quotas=quotas).json
    reach = [found["groups"][quota["group"]] for quota in found["constraints"][1:]]
    assert reach == [["p1"], ["p3"], ["p1", "p3"], ["p2"]]
    assert {"car: yes", "bike: yes", "F"} <= found["groups"].keys()


def test_spaces_separate_the_second_tables_too(convert):
    tables = {"supplies": "p1 5 l1\np2 4 l1\n", "quotas": "l1 6\n"}
    found = convert("s1 p1 p2\ns2 p2\n", "--no-header", **tables).json
    assert found["objects"] == {"p1": 5, "p2": 4}
    assert found["constraints"] == [{"name": "l1", "objects": ["p1", "p2"], "max": 6}]


@pytest.mark.parametrize(
    ("result", "flags"),
    [
        ("Chess,Choir\nAda,Bo\n,Cy\n", ""),
        ('project,students,capacity\nChess,Ada,2\nChoir,"Bo, Cy",1\n', ""),
        ("Ada,Chess\nBo,Choir\nCy,Choir\n", ""),
        ("no,Name,Choice 1,Got\n1,Ada,Chess,Chess\n2,Bo,Chess,Choir\n3,Cy,Choir,Choir\n", ""),
        ("Name,Tutor,Chess,Choir\nAda,Orme,x,\nBo,Pike,,x\nCy,Pike,no,yes\n", ""),
        ("Name,u,v\nAda,Chess,Chess\nBo,Chess,Choir\nCy,Choir,Choir\n", "--result-column object=v"),
    ],
)
def test_final_lists(result, flags, convert):
    placed = {"Ada": {"Chess": "1"}, "Bo": {"Choir": "1"}, "Cy": {"Choir": "1"}}
    assert convert(CLUBS, flags, result).json == {"allocation": placed}


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("Name,u,v\nAda,Chess,Chess\nBo,Chess,Choir\n", "which of"),
        ("Name,Club,Value\nAda,Chess,2\n", "are the chances"),
        ("Name,Club,Happiness\nAda,Chess,0.5\n", "are the chances"),
        ("Name,Club,Status\nAda,Chess,waiting\nAda,Choir,placed\n", "are the chances"),
        ("Name,Choice 1,Allocated\nAda,Chess,Judo\n", 'unknown object "Judo"'),
        ("Name,Club\nAda,Chess\nBo,\n", "--outside"),
    ],
)
def test_doubtful_results(result, message, convert):
    assert message.lower() in convert(CLUBS, "", result).err.lower()


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_drawn_table_with_different_demands_reads_back(name, cli, save):
    path = save("p.csv", "name,Demand,1st,2nd\nx,3,a,\ny,1,a,b\nz,2,b,a\n")
    flags = ["--outside", "none"]
    assert cli("draw", path, *flags, "--seed", "s", "--table", name).status == 0
    found = cli("convert", path, name, *flags).json["allocation"]
    assert [sum(map(int, found[agent].values())) for agent in "xyz"] == [3, 1, 2]
    assert cli("audit", path, name, *flags, "--require", "feasible").status == 0
