"""Special cases by flags, by recipe and by the builder, against the same written by hand."""

import copy
import os
from fractions import Fraction as F
from itertools import combinations, pairwise
from random import Random

import pytest

import csr_exact
from csr_exact import Builder, InfeasibleError, InputError, guess_recipe, load_instance, read_recipe
from tests.support import all_shares

EXAMPLES = int(os.environ.get("CSR_EXACT_EXAMPLES", "60")) // 10
AGENTS, OBJECTS = ["Ann", "Ben", "Cal", "Dee"], ["Art", "Law", "Zoo"]


def real(held):
    return {item for item in ([held] if isinstance(held, str) else held) if item != "none"}


class Case:
    """A random instance. Each method adds one special case in three ways, and gives its test."""

    def __init__(self, random, *, demand, outside):
        self.random, self.seats = random, {o: random.randint(1, 3) + demand - 1 for o in OBJECTS}
        self.seats["Art"] = max(self.seats["Art"], 3)
        self.lists = {a: random.sample(OBJECTS, random.randint(1, 3)) for a in AGENTS}
        self.options = {"demand": demand, "unranked": random.choice(["last", "forbidden"])}
        self.options |= {"outside": "none"} if outside else {}
        self.builder = Builder(self.seats, self.lists, **self.options)
        self.hand = copy.deepcopy({"objects": self.seats, "preferences": self.lists}) | self.options
        self.hand["constraints"], self.of_agents, self.of_objects = [], {}, {}
        self.some = random.sample(AGENTS, random.randint(2, 3))

    def by_hand(self, constraints, *, ex_post=True):
        self.hand["constraints"] += constraints
        self.hand["ex_post"] = ex_post or self.hand.get("ex_post", False)

    def fixed(self):
        agent, item = self.random.choice(AGENTS), self.random.choice(OBJECTS)
        self.of_agents["Has"], self.options["fixed_column"] = {agent: item}, "Has"
        self.builder.fix(agent, item)
        self.hand["preferences"][agent] += [] if item in self.lists[agent] else [item]
        self.by_hand([{"terms": [[agent, item, 1]], "min": 1, "max": 1}], ex_post=False)
        return lambda got: item in got[agent]

    def together(self):
        self.of_agents["Team"] = dict.fromkeys(self.some, "red")
        self.options["together_column"] = "Team"
        self.builder.together(self.some)
        links = ([[a, o, 1], [b, o, -1]] for a, b in pairwise(self.some) for o in OBJECTS)
        self.by_hand([{"terms": terms, "min": 0, "max": 0} for terms in links])
        return lambda got: all(got[a] == got[self.some[0]] for a in self.some)

    def apart(self):
        some = self.random.sample(AGENTS, 2)
        self.of_agents["Feud"], self.options["apart_column"] = dict.fromkeys(some, "7"), "Feud"
        self.builder.apart(some)
        self.by_hand([{"terms": [[a, o, 1] for a in some], "max": 1} for o in OBJECTS])
        return lambda got: all(got[a].isdisjoint(got[b]) for a, b in combinations(some, 2))

    def household(self):
        streets = dict(zip(self.some, ["1 Elm St.", "1 elm st", "1  ELM ST"], strict=False))
        self.of_agents["Street"] = dict.fromkeys(AGENTS, "1 Elm St") | streets
        self.of_agents["Town"] = {a: "Ayr" if a in self.some else f"{a}ton" for a in AGENTS}
        self.options["household_column"] = ["Street", "Town"]
        self.builder.household(self.some)
        self.by_hand([{"terms": [[a, o, 1] for a in self.some for o in OBJECTS], "max": 1}])
        return lambda got: sum(len(got[a]) for a in self.some) <= 1

    def eligible(self):
        years, low = {a: self.random.randint(6, 11) for a in AGENTS}, self.random.randint(6, 9)
        self.of_agents["Year"], self.of_objects["Years"] = years, {"Law": f"{low} to {low + 2}"}
        self.options["eligible_column"] = "Year"
        barred = [a for a in AGENTS if not low <= years[a] <= low + 2]
        self.builder.only_for("Law", [a for a in AGENTS if a not in barred])
        self.hand["forbidden"] = {agent: ["Law"] for agent in barred}
        return lambda got: all("Law" not in got[agent] for agent in barred)

    def cost(self):
        costs = [{name: self.random.randint(0, 4) for name in own} for own in (OBJECTS, AGENTS)]
        self.of_objects["Cost"], self.of_agents["Cost"] = costs
        self.options |= {"cost_column": "Cost", "max_cost": (most := self.random.randint(6, 20))}
        self.builder.max_cost(most, objects=costs[0], agents=costs[1])
        terms = [[a, o, costs[0][o] + costs[1][a]] for a in AGENTS for o in OBJECTS]
        self.by_hand([{"terms": terms, "max": most}])
        return lambda got: sum(cost for a, o, cost in terms if o in got[a]) <= most

    def no_repeats(self):
        self.of_objects["Kind"] = {"Art": "talk", "Law": "Talk", "Zoo": "trip"}
        self.options |= {"no_repeats": True, "supplies_column": "activity=Kind"}
        self.builder.no_repeats({"talk": ["Art", "Law"]})
        self.by_hand([{"objects": ["Art", "Law"], "each": "agent", "max": 1}])
        return lambda got: not any(own >= {"Art", "Law"} for own in got.values())

    def max_chance(self):
        self.options["max_chance"] = "2/3"
        self.builder.max_chance(F(2, 3))
        caps = ({"terms": [[a, o, 3]], "max": 2} for a in AGENTS for o in OBJECTS)
        self.by_hand([cap | {"on_average": True} for cap in caps], ex_post=False)
        return lambda got: True

    def absent(self):
        self.lists["Dee"], self.options["absent_last"] = [], True
        options = {key: self.hand.get(key) for key in ("demand", "unranked", "outside")}
        self.builder = Builder(self.seats, {a: self.lists[a] for a in AGENTS[:3]}, **options)
        self.builder.absent("Dee")
        self.hand["preferences"]["Dee"] = [OBJECTS]
        self.hand["tiers"] = dict.fromkeys(AGENTS[:3], 0)
        return lambda got: "Dee" in got

    def files(self, save):
        def table(title, names, columns):
            rows = [[name, *(own.get(name, "") for own in columns.values())] for name in names]
            return "".join(",".join(map(str, row)) + "\n" for row in [[title, *columns], *rows])

        answered = [agent for agent in AGENTS if self.lists[agent]]
        choices = {
            f"Choice {n + 1}": {a: own[n] for a, own in self.lists.items() if own[n:]}
            for n in range(3)
        }
        in_roster = "absent_last" in self.options or self.random.random() < 0.5
        if in_roster:
            self.options["roster"] = save(
                "r.csv", table("Name", AGENTS, {"Phone": {}, **self.of_agents})
            )
        seats = table("Club", OBJECTS, {"Seats": self.seats, **self.of_objects})
        self.options["supplies"] = save("s.csv", seats)
        return save(
            "p.csv", table("Name", answered, choices | ({} if in_roster else self.of_agents))
        )


def shares_by(form, source):
    try:
        return all_shares(form, csr_exact.solve(source).allocation)
    except InfeasibleError:
        return None


@pytest.mark.parametrize(
    "kinds",
    [
        *("fixed", "together", "apart", "household", "eligible", "cost", "no_repeats"),
        *("max_chance", "absent", "together apart fixed", "together eligible cost"),
    ],
)
def test_a_special_case_is_the_same_by_hand_and_holds_in_every_outcome(kinds, save):
    feasible = 0
    for seed in range(EXAMPLES):
        random = Random(f"{kinds} {seed}")
        demand = {"household": 1, "no_repeats": 2}.get(kinds, random.choice([1, 1, 2]))
        case = Case(random, demand=demand, outside=kinds == "household" or random.random() < 0.7)
        tests = [getattr(case, kind)() for kind in kinds.split()]
        path = case.files(save)
        instance = load_instance(path, warn=lambda text: None, **case.options)
        recipe = csr_exact.parse_recipe(guess_recipe(path, case.options).text)
        assert read_recipe(recipe).instance.sha256 == instance.sha256
        expected = shares_by(case.hand, case.hand)
        assert shares_by(case.hand, instance) == expected, case.hand
        assert shares_by(case.hand, case.builder.build()) == expected, case.hand
        if expected:
            feasible += 1
            drawn = csr_exact.draw(instance, seed=str(seed)).assignment
            for _, outcome in [*csr_exact.lottery(instance).outcomes, (1, drawn)]:
                got = {agent: real(held) for agent, held in outcome.items()}
                assert all(test(got) for test in tests), (case.hand, outcome)
    assert feasible


def test_no_activity_twice_over_periods(cli, save):
    rows = "Name,Early 1,Early 2,Late 1,Late 2\nAnn,a,b,a,b\nBen,a,b,a,b\nCal,a,b,,\n"
    words = ("lottery", save("p.csv", rows), "--supply", 2, "--slots", "Early,Late", "--json")
    assert "--no-repeats" in cli(*words).json["warnings"][0]
    found = cli(*words, "--no-repeats").json
    assert found["warnings"] == []
    for got in (outcome["assignment"] for outcome in found["lottery"]):
        assert all(got[f"{a} (Early)"][0] != got[f"{a} (Late)"][0] for a in ("Ann", "Ben"))


CLUBS = "Club,Seats\nArt,3\nLaw,3\n"


@pytest.fixture
def read(save):
    def run(rows, seats=CLUBS, **options):
        said = []
        files = {
            key: save(f"{key}.csv", options.pop(key)) for key in {"roster", "quotas"} & set(options)
        }
        files |= {"supplies": save("s.csv", seats)} if seats else {}
        return load_instance(save("p.csv", rows), warn=said.append, **files, **options), said

    return run


def names(instance):
    return [form["name"] for form in instance.source.get("constraints", ())]


@pytest.mark.parametrize("gone", ["Ann", "Ben", "Cal", "Dee", "Eli"])
@pytest.mark.parametrize("move_up", [False, True])
def test_a_later_round_may_drop_anyone_and_keeps_the_rest_together(gone, move_up, read):
    rows = "Name,1st,2nd,Team,Feud,Has\nAnn,Art,Law,t,,\nBen,Art,Law,t,,\nCal,Art,Law,t,f,\n"
    rows += "Dee,Law,,,,Art\nEli,Art,Law,,f,\n"
    columns = {"together_column": "Team", "apart_column": "Feud", "fixed_column": "Has"}
    first = csr_exact.draw(read(rows, outside="none", **columns)[0], seed="one")
    assert [first.assignment[a] for a in ("Ann", "Dee", "Eli")] == ["Law", "Art", "Art"]
    got = (
        csr_exact.plan_redraw(first.certificate, drop=gone, move_up=move_up).draw("two").assignment
    )
    assert gone not in got and got.get("Dee", "Art") == "Art"
    assert len({got[agent] for agent in ("Ann", "Ben", "Cal") if agent != gone}) == 1
    assert got.get("Cal") != got.get("Eli")


@pytest.mark.slow
def test_a_school_with_dozens_of_pairs():
    random, clubs = Random(6), [f"club {n}" for n in range(12)]
    lists = {f"p{n}": random.sample(clubs[: random.randint(4, 12)], 4) for n in range(300)}
    school = Builder(dict.fromkeys(clubs, 25), lists, outside="none")
    pairs = [(f"p{n}", f"p{n + 1}") for n in range(0, 100, 2)]
    for pair in pairs[:30]:
        school.together(pair)
    for pair in pairs[30:]:
        school.apart(pair)
    drawn = csr_exact.draw(school.build(), seed="a")
    got = drawn.assignment
    assert "every outcome meets every constraint" in str(drawn.verdict)
    assert all(got[a] == got[b] for a, b in pairs[:30])
    assert all(got[a] != got[b] or got[a] == "none" for a, b in pairs[30:])
    assert names(school.place_most().build())[-1] == "as many placed as possible"


def test_a_later_round_may_part_a_pair(read):
    rows, seats = "Name,1st,Team\nAnn,Art,t\nBen,Art,t\n", "Club,Seats\nArt,1\nLaw,2\n"
    first = csr_exact.draw(read(rows, seats, together_column="Team")[0], seed="one")
    plan = csr_exact.plan_redraw(first.certificate, lift="Ann and Ben together", move_up=True)
    assert sorted(plan.draw("two").assignment.values()) == ["Art", "Law"]


def test_the_smaller_demand_is_within_the_larger():
    builder = Builder(dict.fromkeys("abc", 2), {"x": ["a", "b", "c"], "y": ["c", "a", "b"]})
    instance = builder.together(["x", "y"]).demands({"x": 2}).build()
    for _, got in csr_exact.lottery(instance).outcomes:
        assert real(got["y"]) < real(got["x"])


@pytest.mark.parametrize(
    ("cells", "pairs", "said"),
    [
        ("Ben,Ann,,", ["Ann and Ben"], None),
        ("Ben,Cal,none,n/a", ["Ann and Ben", "Ann and Cal", "Ben and Cal"], None),
        ("Ann,Ann,Cal,Cal", ["Ann and Ben", "Cal and Dee"], None),
        ("1,2,1,2", ["Ann and Cal", "Ben and Dee"], None),
        ("No,no,red,Red", ["Cal and Dee"], None),
        ("0,0,1,1", ["Ann and Ben", "Cal and Dee"], 'All who have "0"'),
        ("yes,yes,no,no", ["Ann and Ben"], 'All who have "yes"'),
        (",Ann,Ann,", ["Ben and Cal"], "labels of sets or names"),
        ("red,blue,,", [], "keeps nobody together"),
    ],
)
def test_a_column_of_sets_or_of_friends(cells, pairs, said, read):
    rows = "".join(f"{a},Art,Law,{c}\n" for a, c in zip(AGENTS, cells.split(","), strict=True))
    instance, warnings = read("Name,1st,2nd,With\n" + rows, together_column="With")
    assert sorted({name.partition(" together")[0] for name in names(instance)}) == pairs
    assert [said in text for text in warnings] == ([True] if said else [])


def test_those_whom_she_avoids_may_meet_each_other(read):
    instance, _ = read(
        "Name,1st,Not with\nAnn,Art,Ben; Cal\nBen,Art,\nCal,Art,\n", apart_column="3"
    )
    assert names(instance) == ["Ann and Ben apart", "Ann and Cal apart"]


@pytest.mark.parametrize(
    ("options", "said"),
    [({}, "list no object in common"), ({"unranked": "forbidden"}, "none can be placed")],
)
def test_friends_with_nothing_in_common_are_a_warning(options, said, read):
    rows = "Name,1st,Team\nAnn,Art,t\nBen,Law,t\n"
    assert said in read(rows, together_column="Team", outside="none", **options)[1][0]


@pytest.mark.parametrize(
    ("cell", "years", "admitted"),
    [
        *((text, "6,7,9,10", "7,9") for text in ("7-9", "Years 7 to 9", "7\u20139", "7, 9", "7|9")),
        ("9+", "6,7,9,10", "9,10"),
        ("7th-9th grade", "6,7,9,10", "7,9"),
        ("Y9 and above", "6,7,9,10", "9,10"),
        ("up to 7", "6,7,9,10", "6,7"),
        ("7-9", "Year 6,Year 7,Y9,10b", "Year 7,Y9"),
        ("Year 7", "6,7,7a,17", "7,7a"),
        ("7a", "7a,7b,8a,8b", "7a"),
        ("girls or staff", "Girls,boys,staff,boys | staff", "Girls,staff,boys | staff"),
        ("16-29", "16-29,30-44,45+,16-29", "16-29,16-29"),
        ("all", "6,7,9,10", "6,7,9,10"),
    ],
)
def test_eligibility_as_people_write_it(cell, years, admitted, read):
    years = dict(zip(AGENTS, years.split(","), strict=True))
    rows = "Name,1st,Year\n" + "".join(f"{a},Art,{year}\n" for a, year in years.items())
    seats = f'Club,Seats,Open to\nArt,4,"{cell}"\nLaw,4,\n'
    instance, warnings = read(rows, seats, eligible_column="Year")
    chances = csr_exact.solve(instance).allocation
    assert ",".join(years[a] for a in AGENTS if "Art" in chances[a]) == admitted and not warnings


def test_eligibility_between_two_columns_speaks_the_organisers_words(read):
    rows = "Name,1st,Year,Has\nAnn,Art,6,\nBen,Art,8,\nCal,Art,10,Art\n"
    seats = "Club,Seats,Min year,Max year\nArt,3,7,9\nLaw,3,,\n"
    assert "eligible_column" in read(rows, seats, ignore_column="Has")[1][0]
    instance, _ = read(rows, seats, eligible_column="Year", tier_column="Year", fixed_column="Has")
    with pytest.raises(InfeasibleError) as error:
        csr_exact.solve(instance)
    conflict = ["Cal is already placed at Art", "Art is only for Year at most 9"]
    assert error.value.certificate["conflict"] == conflict


def test_a_seat_is_kept_for_someone_who_did_not_answer(read):
    rows, roster = "Name,1st\nAnn,Art\n", "Name,Has\nAnn,none\nBen,Art\nCal,\n"
    seats, options = "Club,Seats\nArt,1\nLaw,1\n", {"outside": "home", "unranked": "forbidden"}
    instance, _ = read(rows, seats, roster=roster, fixed_column="Has", **options)
    assert csr_exact.solve(instance).allocation == {"Ann": {"home": 1}, "Ben": {"Art": 1}}


def test_fixed_seats_in_the_supplies_in_a_long_table_and_by_period(read):
    seats = "Club,Seats,Kept for\nArt,1,Ben\nLaw,3,\n"
    instance, _ = read("Name,1st\nAnn,Art\nBen,Law\n", seats, fixed_column="Kept for")
    assert names(instance) == ["Ben is already placed at Art"]
    rows = "Name,Club,Rank,Sure\nAnn,Art,1,no\nAnn,Law,2,yes\nBen,Art,1,\n"
    assert names(read(rows, fixed_column="Sure")[0]) == ["Ann is already placed at Law"]
    rows = "Name,Early 1,Late 1,Late given\nAnn,Art,Art,Law\nBen,Law,Art,\n"
    instance, _ = read(rows, slots="Early,Late", fixed_column="Late given")
    assert names(instance) == ["Ann (Late) is already placed at Law (Late)"]


def test_a_cap_on_chances_spares_fixed_seats_and_can_be_drawn(read):
    rows = "Name,1st,2nd,Has\nAnn,Art,Law,Art\nBen,Art,Law,\n"
    instance, _ = read(rows, fixed_column="Has", max_chance="0.5")
    half = {"Art": F(1, 2), "Law": F(1, 2)}
    assert csr_exact.solve(instance).allocation == {"Ann": {"Art": 1}, "Ben": half}
    assert csr_exact.plan_draw(instance, exact=True).worst_violation == 0


def test_a_set_that_fits_nowhere_is_a_warning_and_a_named_conflict(read):
    rows, seats = "Name,1st,X\nAnn,Art,t\nBen,Art,t\n", "Club,Seats\nArt,1\nLaw,1\n"
    instance, [warning] = read(rows, together_column="X", seats=seats)
    assert "none can be placed" in warning
    with pytest.raises(csr_exact.InfeasibleError, match="Ann and Ben together"):
        csr_exact.solve(instance)


def test_quotas_on_average(read):
    rows, quotas = (
        "Name,1st,Feud\nAnn,Art,f\nBen,Law,f\n",
        "agents,objects,max,on average\nAnn,Art,1/4,",
    )
    instance, warnings = read(rows, quotas=quotas + "yes", apart_column="Feud")
    assert csr_exact.solve(instance).allocation["Ann"]["Art"] == F(1, 4) and not warnings
    assert "must now hold in every outcome" in read(rows, quotas=quotas, apart_column="Feud")[1][0]
    builder = Builder("ab", {"x": ["a"]}).quota(objects="a", max="1/4", on_average=True).ex_post()
    assert csr_exact.solve(builder.build()).allocation["x"]["a"] == F(1, 4)


def test_place_most_for_any_source(cli, save):
    path = save("p.csv", "Name,1st,2nd\nAnn,a,b\nBen,a,\n")
    placed = {"Ann": {"b": "1"}, "Ben": {"a": "1"}}
    assert "changes nothing" in cli("solve", path, "--place-most", "--json").json["warnings"][-1]
    words = ("--supply", 1, "--outside", "none")
    cli("init", path, *words, "--place-most", "-o", "r.toml")
    cli("convert", path, *words, "-o", "i.json")
    for source in (["r.toml"], ["i.json", "--place-most"], [path, *words, "--place-most"]):
        assert cli("solve", *source, "--json").json["allocation"] == placed
    coded = cli("convert", "r.toml", "--anonymise", "key.csv", "--json").json
    assert coded["constraints"][0]["name"] == "as many placed as possible"


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ("Arts,", {"fixed_column": "X"}, 'line 2, column "X": unknown object "Arts"'),
        ("t,t", {"household_column": "X"}, "use outside="),
        ("t,t", {"household_column": "X", "outside": "n", "demand": 2}, "demand of 1"),
        ("7,8", {"eligible_column": "X"}, "says who may come"),
        ("7,old", {"eligible_column": "X", "seats": "Club,Seats,For\nArt,1,7-9\n"}, "one number"),
        ("7,8", {"eligible_column": "X", "seats": "Club,Seats,For\nArt,1,9-7\n"}, "backwards"),
        *(
            (
                "7,8",
                {"eligible_column": "X", "seats": f"Club,Seats,For\nArt,1,{text}\n"},
                "not underst",
            )
            for text in ("under 8", "except 7", "7 onwards")
        ),
        ("5,", {"cost_column": "X", "max_cost": 9}, 'line 3, column "X": a blank is not a cost'),
        ("5,-1", {"cost_column": "X", "max_cost": 9}, "cannot be negative"),
        ("5,5", {"cost_column": "X"}, "max_cost=N"),
        ("5,5", {"max_cost": 9}, "needs costs.*cost_column="),
        (",", {"max_chance": 50}, "at most 1"),
        (",", {"no_repeats": True}, "what a repeat is"),
    ],
)
def test_special_cases_that_cannot_be_right(cells, options, message, read):
    with pytest.raises(InputError, match=f"(?i){message}"):
        read("Name,1st,X\nAnn,Art,{}\nBen,Art,{}\n".format(*cells.split(",")), **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda b: b.together("x"),
        lambda b: b.together(["x", "z"]),
        lambda b: b.apart(["x", "z"]),
        lambda b: b.fix("x", "c"),
        lambda b: b.fix("z", "a"),
        lambda b: b.only_for("a", ["z"]),
        lambda b: b.max_cost(1, objects={"c": 1}),
        lambda b: b.absent("x"),
    ],
)
def test_the_builder_refuses_unknown_names(call):
    with pytest.raises(InputError):
        call(Builder("ab", {"x": ["a"], "y": ["a"]})).build()


def test_a_panel_with_households_and_a_member_who_stays(read):
    pool = "id,Street,Zip,Stays\np1,1 Elm,9,yes\np2,1 Elm,9,no\np3,1 Elm,8,\np4,,,\n"
    options = {"household_column": "2-3", "fixed_column": "Stays"}
    chances = csr_exact.solve(read(pool, None, panel=2, **options)[0]).allocation
    assert [own.get("panel", 0) for own in chances.values()] == [1, 0, F(1, 2), F(1, 2)]


def test_a_fixed_seat_that_nobody_lists(read):
    rows = "Name,1st,Has\nAnn,Art,\nBen,Art,{}\n"
    instance, said = read(rows.format("Law"), None, supply=1, fixed_column="Has")
    assert instance.objects == ("Art", "Law") and 'Nobody lists "Law"' in said[0]
    with pytest.raises(InputError, match='unknown object "yes"'):
        read(rows.format("yes"), None, supply=1, fixed_column="Has")
    seats = "Club,Seats,Cancelled\nArt,2,no\nLaw,2,yes\n"
    with pytest.raises(InputError, match="not on offer"):
        read(rows.format("Law"), seats, fixed_column="Has")
    with pytest.raises(InputError, match="In which slot"):
        read("Name,Am 1,Pm 1,Has\nAnn,Art,Art,Law\n", slots="Am,Pm", fixed_column="Has")
