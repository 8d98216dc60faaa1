"""A school's term: a random job, and then random leavers, latecomers, changes of seats and offers.

After each round, the result is checked against the school's own tables, with none of our code.
"""

import json
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    rule,
    run_state_machine_as_test,
)

import csr_exact
from csr_exact.api.hidden_names import hide_names

CLUBS, NONE = ["Chess", "Drama", "Judo", "Pottery"], "no club"
HEADER = "Pupil,Year,House,Family,Quarrel,First choice,Second choice,Third choice"
CASES = ["quota", "years", "together", "apart"]
MOST_GREEN = 1  # at Chess
CHECKED = Counter()  # over all terms, how many rounds of each kind


@dataclass(frozen=True)
class Pupil:
    name: str
    year: int
    house: str
    family: str
    quarrel: str
    choices: tuple[str, ...]

    def row(self):
        facts = [self.name, str(self.year), self.house, self.family, self.quarrel]
        return ",".join([*facts, *self.choices, *[""] * (3 - len(self.choices))])

    def rank(self, club):
        return [*self.choices, NONE].index(club)


def table(pupils):
    return "\n".join([HEADER, *(pupil.row() for pupil in pupils)]).encode()


class Term(RuleBasedStateMachine):
    def enrol(self, count):
        """New pupils. Two who are enrolled together may be twins, who make the same choices."""
        random, new = self.random, []
        for _ in range(count):
            number = len(self.pupils)
            name = f"Kid{number} Surname{number}"
            quarrel = random.choice(["", "", "", "q1", "q2"])
            choices = tuple(random.sample(CLUBS, random.randint(1, 3)))
            year, house = random.choice([7, 8]), random.choice(["Green", "Red", "Blue"])
            family = f"f{number}"
            if number < 2:
                year, house = 7 + number, ["Green", "Red"][number]
            elif len(new) % 4 == 1 and random.random() < 0.6:
                family, choices, quarrel = new[-1].family, new[-1].choices, ""
            new.append(Pupil(name, year, house, family, quarrel, choices))
            self.pupils[name] = new[-1]
        return new

    @initialize(
        random=st.randoms(use_true_random=True),
        cases=st.sets(st.sampled_from(CASES)),
        hidden=st.booleans(),
    )
    def first_round(self, random, cases, hidden):
        self.random, self.cases, self.pupils = random, cases, {}
        self.seats = {club: random.randint(2, 3) for club in CLUBS}
        only = {"Judo": "8"} if "years" in cases else {}
        clubs = [f"{club},{seats},{only.get(club, '')}" for club, seats in self.seats.items()]
        self.files = {
            "form.csv": table(self.enrol(12)),
            "clubs.csv": "\n".join(["Club,Seats,Only for", *clubs]).encode(),
            "quotas.csv": f"Quota,House,Club,Max\nGreens,Green,Chess,{MOST_GREEN}".encode(),
        }
        options = {"supplies": "clubs.csv", "outside": NONE, "unranked": "forbidden"}
        extra = {
            "quota": {"quotas": "quotas.csv"},
            "years": {"eligible_column": "Year"},
            "together": {"together_column": "Family"},
            "apart": {"apart_column": "Quarrel"},
        }
        for case in cases:
            options |= extra[case]
        titles = {"years": "Year", "together": "Family", "apart": "Quarrel"}
        options["ignore_column"] = [title for case, title in titles.items() if case not in cases]
        self.recipe = csr_exact.guess_recipe("form.csv", options, self.files).recipe
        instance, self.key = csr_exact.read_recipe(self.recipe, self.files).instance, None
        if hidden:
            instance, self.key, _ = hide_names(instance)
        self.present = set(self.pupils)
        self.take(csr_exact.draw(instance, seed="1", waiting_lists=True))

    def take(self, result):
        names = {code: name for name, code in (self.key or {}).items()}
        self.result = result
        self.held = {names.get(code, code): club for code, club in result.assignment.items()}
        self.lists = {
            club: [names.get(code, code) for code in line] for club, line in result.waiting.items()
        }
        assert self.held.keys() == self.present
        assert not self.breaks(self.held)
        if self.key:
            public = json.dumps(result.certificate) + result.verdict.message
            assert "Kid" not in public and "Surname" not in public and ".csv" not in public

    def breaks(self, held):
        """Whether these seats break a condition of the tables."""
        pupils = [(self.pupils[name], club) for name, club in held.items()]
        seated = [(pupil, club) for pupil, club in pupils if club != NONE]
        counts = Counter(club for _, club in seated)
        greens = sum(pupil.house == "Green" and club == "Chess" for pupil, club in seated)
        families = {(pupil.family, club) for pupil, club in pupils}
        quarrels = [(pupil.quarrel, club) for pupil, club in seated if pupil.quarrel]
        broken = {
            "quota": greens > MOST_GREEN,
            "years": any(club == "Judo" and pupil.year != 8 for pupil, club in seated),
            "together": len(families) > len(dict(families)),
            "apart": len(quarrels) > len(set(quarrels)),
        }
        return (
            any(counts[club] > self.seats[club] for club in counts)
            or any(club not in pupil.choices for pupil, club in seated)
            or any(broken[case] for case in self.cases)
        )

    def read_late(self, count, as_export):
        new = self.enrol(count)
        # Conditions between latecomers of different rounds need the rows of all of them.
        rows = list(self.pupils.values())[0 if as_export else 12 :]
        files = self.files | {"late.csv": table(rows)}
        late = csr_exact.read_latecomers(
            self.result,
            "late.csv",
            first=self.recipe,
            contents=files,
            key=self.key,
            only=[pupil.name for pupil in new],
        )
        assert not late.needs_tables
        return late

    @rule(
        leavers=st.integers(0, 2),
        latecomers=st.integers(0, 2),
        seats=st.sampled_from([0, 0, 1, -1]),
        how=st.sampled_from(["lists", "lists", "keep", "move up"]),
        as_export=st.booleans(),
    )
    def later_round(self, leavers, latecomers, seats, how, as_export):
        gone = self.random.sample(sorted(self.present), leavers if len(self.present) > 4 else 0)
        late = self.read_late(latecomers, as_export) if latecomers else None
        club = self.random.choice(CLUBS)
        self.seats[club] = max(self.seats[club] + seats, 0)
        stayers = {name: own for name, own in self.held.items() if name not in gone}
        is_short = list(stayers.values()).count(club) > self.seats[club]
        if is_short and how == "lists":
            how = "keep"
        changes = {"drop": gone, "late": late, "seats": {club: self.seats[club]}, "key": self.key}
        changes |= {"from_waiting_lists": how == "lists", "move_up": how == "move up"}
        try:
            plan = csr_exact.plan_redraw(self.result, by_lot=how != "lists", **changes)
        except csr_exact.InfeasibleError:
            # Only twins, who cannot leave one by one, stand in the way of a lot.
            assert is_short and "together" in self.cases
            released = [name for name, own in stayers.items() if own == club]
            plan = csr_exact.plan_redraw(self.result, release=released, **changes)
            stayers |= dict.fromkeys(released, NONE)
            is_short = False
        before, lists = self.result, self.lists
        self.key = plan.key
        self.present = {*stayers, *(late.names if late else ())}
        self.take(plan.draw("" if how == "lists" else f"seed {len(self.pupils)} {club}"))
        self.check_seats(stayers, club if is_short else None, how)
        self.check_lists(lists, stayers, how)
        required = "serial-rule,seats-kept,outcomes-feasible"
        verdict = csr_exact.verify(self.result, previous=before, require=required)
        assert verdict
        witness = verdict.record.fact("seats-kept").witness
        assert not witness.keys() & {"rewritten", "lifted", "changed their entries"}
        CHECKED[how] += 1

    def check_seats(self, stayers, short, how):
        """Nobody loses a seat, but for as many as must leave a club that is short of them."""
        for name, club in stayers.items():
            pupil, now = self.pupils[name], self.held[name]
            if club not in (short, NONE):
                assert pupil.rank(now) <= pupil.rank(club)
                assert how != "keep" or now == club
        if short:
            remain = [name for name, club in self.held.items() if club == short]
            assert len(remain) == self.seats[short]
            assert all(stayers[name] == short for name in remain)

    def check_lists(self, lists, stayers, how):
        """The lists keep their order. If they were followed, nobody on them was passed over."""
        for club, line in self.lists.items():
            earlier = [name for name in lists.get(club, ()) if name in line]
            assert line[: len(earlier)] == earlier
            is_late = [name not in stayers for name in line]
            assert is_late == sorted(is_late)
        for club in CLUBS if how == "lists" else ():
            line = [name for name in lists.get(club, ()) if name in self.held]
            line += (name for name in self.held if name not in stayers)
            for position, name in enumerate(line):
                pupil = self.pupils[name]
                if club not in pupil.choices or pupil.rank(club) >= pupil.rank(self.held[name]):
                    continue
                assert self.breaks(self.held | {name: club})
                for other in line[position + 1 :] if name in stayers else ():
                    if self.held[other] == club and stayers.get(other) != club:
                        assert self.breaks(self.held | {name: club, other: NONE})


@pytest.mark.parametrize("terms", [4, pytest.param(40, marks=pytest.mark.thorough)])
def test_no_condition_is_broken_nobody_is_passed_over_and_no_seat_or_name_is_lost(terms):
    CHECKED.clear()
    run_state_machine_as_test(Term, settings=settings(max_examples=terms, stateful_step_count=6))
    assert CHECKED.keys() == {"lists", "keep", "move up"}
