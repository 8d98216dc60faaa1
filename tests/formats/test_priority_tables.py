"""Priorities and lottery numbers, from every layout of table."""

import pytest

from csr_exact import Builder, InputError, guess_recipe, load_instance, read_recipe

WISHES = "Name,1st,2nd\nAnn,Hill,Lake\nBen,Hill,Lake\nCal,Lake,Hill\n"
SEATS = "School,Seats,Head\nHill,1,Orme\nLake,2,Pike\n"
ORDERS = {"Hill": ["Ben", "Ann", "Cal"], "Lake": ["Cal", "Ben", "Ann"]}
LONG = [("Hill", "Ann", 2), ("Hill", "Ben", 1), ("Hill", "Cal", 3)]
LONG += [("Lake", "Ann", 3), ("Lake", "Ben", 2), ("Lake", "Cal", 1)]


@pytest.fixture
def read(save):
    def run(wishes=WISHES, **options):
        options["supplies"], said = SEATS, []
        for key in options.keys() & {"supplies", "priorities", "roster"}:
            options[key] = save(f"{key}.csv", options[key])
        instance = load_instance(path := save("p.csv", wishes), warn=said.append, **options)
        assert read_recipe(guess_recipe(path, options).recipe).instance.sha256 == instance.sha256
        return instance.source.get("priorities"), instance.source.get("lottery_order"), said

    return run


@pytest.mark.parametrize(
    "table",
    [
        "School,Ranking\nHill,Ben;Ann;Cal\nLake,Cal;Ben;Ann\n",
        "Supervisor,Students\nOrme,Ben > Ann > Cal\nPike,Cal > Ben > Ann\n",
        "School,1st,2nd,3rd\nHill,Ben,Ann,Cal\nLake,Cal,Ben,Ann\n",
        "Hill,Ben,Ann,Cal\nLake,Cal,Ben,Ann\n",
        "Hill,Lake\nBen,Cal\nAnn,Ben\nCal,Ann\n",
        "Place,Hill,Lake\n1,Ben,Cal\n2,Ann,Ben\n3,Cal,Ann\n",
        "Pupil,Hill,Lake\nAnn,2,3\nBen,1,2\nCal,3,1\n",
        "Pupil,Priority at Hill,Priority at Lake\nAnn,2,3\nBen,1,2\nCal,3,1\n",
        "Head,Ann,Ben,Cal\nOrme,2,1,3\nPike,3,2,1\n",
        "School,Pupil,Rank\n" + "".join(f"{o},{a},{n}\n" for o, a, n in LONG),
        "School,Pupil\n" + "".join(f"{o},{a}\n" for o, own in ORDERS.items() for a in own),
    ],
)
def test_each_schools_ranking_in_any_layout(table, read):
    assert read(priorities=table) == (ORDERS, None, [])


def test_a_long_table_with_priorities_and_one_lottery(read):
    rows = "Name,School,Rank,Priority,Lottery number\nAnn,Hill,1,2,0.7\nAnn,Lake,2,,0.7\n"
    rows += "Ben,Hill,1,2,0.25\nCal,Lake,1,1,0.5\nCal,Hill,2,1,0.5\n"
    found = read(rows, priority_column="Priority", lottery_column="Lottery number")
    priorities = {"Hill": ["Cal", ["Ann", "Ben"]], "Lake": ["Cal"]}
    assert found == (priorities, ["Ben", "Cal", "Ann"], [])
    assert "lottery_column=Lottery" in read(rows, priority_column="4")[2][0].replace('"', "")
    with pytest.raises(InputError, match="priority_column="):
        read(rows)
    builder = Builder(["Hill", "Lake"], {name: [] for name in ("Ann", "Ben", "Cal")})
    source = builder.priorities(priorities).lottery_order(found[1]).build().source
    assert (source["priorities"], source["lottery_order"]) == found[:2]


def test_a_lottery_for_each_school(read):
    rows = "Name,School,Rank,Draw\n" + "".join(f"{a},{o},{1 + (o > 'I')},{n}\n" for o, a, n in LONG)
    assert read(rows, lottery_column="Draw") == (None, ORDERS, [])
    roster = "Name,Lottery Hill,Lottery Lake\nAnn,20,10\nBen,30,20\nCal,10,30\n"
    columns = ["Lottery Hill", "Lottery Lake"]
    assert read(roster=roster, lottery_column=columns, lottery_order="highest") == (
        None,
        ORDERS,
        [],
    )


def test_priorities_beside_choices_in_words_and_in_levels(read):
    rows = "Name,1st,2nd,Priority 1,Priority 2\nAnn,Hill,Lake,zone,sibling\n"
    rows += "Ben,Lake,Hill,zone,sibling\n"
    found = read(rows, priority_column="4-5", priority_order="sibling > zone")
    assert found == ({"Hill": ["Ben", "Ann"], "Lake": ["Ann", "Ben"]}, None, [])
    roster = "Name,Points,Sibling,Code\nAnn,9,no,0a\nBen,2,yes,1e\nCal,11,no,09\n"
    options = {"priority_column": ["Sibling", "Points"], "lottery_column": "Code", "roster": roster}
    priorities, order, _ = read(priority_order="highest", **options)
    assert (priorities["Hill"], order) == (["Ben", "Cal", "Ann"], ["Cal", "Ann", "Ben"])
    with pytest.raises(InputError, match='Which priority in "Points" goes first'):
        read(**options)


def test_lottery_numbers_that_are_missing_or_shared(read):
    assert "come last" in read(roster="Name,N\nAnn,2\nBen,\nCal,1\n", lottery_column="N")[2][0]
    with pytest.raises(InputError, match='"Ann" and "Ben" have the same lottery number'):
        read(roster="Name,N\nAnn,2\nBen,2\nCal,1\n", lottery_column="N")
    with pytest.raises(InputError, match=r'line 2.*unknown agent "Bem"'):
        read(priorities="School,1st,2nd,3rd\nHill,Bem,Ann,Cal\nLake,Cal,Ben,Ann\n")


def test_schools_under_other_names_do_not_pass_for_one_order(read):
    with pytest.raises(InputError, match="no column has the names of the objects"):
        read(priorities="School,Ranking\nUpper,Ben;Ann\nLower,Cal\n")
    assert read(priorities="Pupil,Lottery\nAnn,2\nBen,1\nCal,3\n") == (None, ORDERS["Hill"], [])


def test_an_audit_from_tables_and_under_codes(cli, save):
    words = [save("p.csv", WISHES), "--supplies", save("s.csv", SEATS)]
    words += ["--priorities", save("q.csv", "School,Order\nHill,Cal > Ann = Ben\n")]
    words += ["--roster", save("r.csv", "Name,No\nAnn,2\nBen,1\nCal,3\n"), "--lottery-column", "No"]
    for winner, loser, status in (("Ben", "Ann", 0), ("Ann", "Ben", 1)):
        result = save("l.csv", f"Name,School\n{winner},Hill\n{loser},Lake\nCal,Lake\n")
        assert cli("audit", words[0], result, *words[1:], "--require", "stable").status == status
    coded = cli("convert", *words, "--anonymise", "key.csv", "--json").json
    key = words[0].parent / "key.csv"
    code = dict(row.split(",") for row in key.read_text("utf-8-sig").replace('"', "").split())
    assert coded["priorities"] == {"Hill": [code["Cal"], sorted([code["Ann"], code["Ben"]])]}
    assert coded["lottery_order"] == [code[name] for name in ("Ben", "Ann", "Cal")]


def test_numbers_in_a_table_of_priorities_are_never_dropped_in_silence(read):
    table = "School,Pupil,Rank,Distance\n" + "".join(f"{o},{a},{n},{9 - n}\n" for o, a, n in LONG)
    assert '"Distance" (numbers)' in read(priorities=table)[2][0]
    assert (
        "breaks the ties"
        in read(priorities=table.replace("Distance", "Order"), priority_order="lowest")[2][0]
    )
    with pytest.raises(InputError, match='Are the priorities in "Platz"'):
        read(priorities=table.replace("Rank", "Platz"))
    assert (
        read(priorities=table.replace("Rank", "Platz"), priorities_column="priority=Platz")[0]
        == ORDERS
    )
