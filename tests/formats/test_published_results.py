"""Results as people publish them: without the unplaced, and as panel tools write them."""

from fractions import Fraction

import pytest

from checkers import InputError, read_instance
from csr_exact import audit
from csr_exact.formats.loading import load_result

POOL = read_instance(
    {
        "objects": {"panel": 2},
        "outside": "not selected",
        "preferences": {f"p{n}": ["panel"] for n in range(1, 6)},
    }
)
CLUBS = {"objects": {"a": 1, "b": 1}, "preferences": {"Ann": ["a", "b"], "Ben": ["a", "b"]}}


def seats(save, text):
    rows = load_result(save("result.csv", text), POOL)["allocation"]
    chances = {name: Fraction(row.get("panel", 0)) for name, row in rows.items()}
    return {name: chance for name, chance in chances.items() if chance}


@pytest.mark.parametrize(
    "text",
    [
        "id\np1\np3\n",
        "p1\np3\n",
        "id,gender,has car\np1,F,yes\np3,M,no\n",
        "number,id\n1,p1\n2,p3\n",
        "id,result\np1,panel\np3,panel\n",
        "id,selected\np1,1\np2,0\np3,1\np4,0\np5,0\n",
        "id,selected\np1,True\np2,False\np3,True\n",
        "id,Selected\np1,x\np2,\np3,x\np4,\np5,\n",
        "id,result\np1,selected\np2,not selected\np3,selected\n",
    ],
)
def test_the_members_of_a_panel(save, text):
    assert seats(save, text) == {"p1": 1, "p3": 1}


@pytest.mark.parametrize("title", ["probability", "Selection probability", "panel"])
def test_chances_of_a_seat(save, title):
    text = f"id,{title}\np1,1\np2,0.5\np3,0.5\np4,0\n"
    assert seats(save, text) == {"p1": 1, "p2": Fraction(1, 2), "p3": Fraction(1, 2)}


@pytest.mark.parametrize(
    "text",
    [
        "id\np1\np2\np3\np4\np5\n",
        "id,gender\np2,F\np4,M\np5,M\n",
        "id,invited\np1,yes\np2,no\np3,yes\np4,no\n",
        "id,selected,probability\np1,1,0.5\np2,1,0.5\n",
        "id,probability\np1,0.5\np2,\n",
        "id\np1\np1\n",
        "panel,first,second\n0,p1,p3\n0,p2,p3\n",
    ],
)
def test_a_table_whose_meaning_is_unclear_is_refused(save, text):
    with pytest.raises(InputError):
        seats(save, text)


@pytest.mark.parametrize(
    "text",
    [
        "panel,id\n0,p1\n0,p3\n1,p2\n1,p3\n",
        "id,panel\np1,0\np3,0\np2,1\np3,1\n",
        "panel,id\n0.0,p1\n0.0,p3\n1.0,p2\n1.0,p3\n",
        "Panel number,Member 1,Member 2\n0,p1,p3\n1,p2,p3\n",
        "number,members\n0,p1;p3\n1,p2;p3\n",
        "number,members\n0,p1 p3\n1,p2 p3\n",
        ",0,1\n0,p1,p3\n1,p2,p3\n",
        "outcome,agent,object\n0,p1,panel\n0,p3,panel\n1,p2,panel\n1,p3,panel\n",
    ],
)
def test_a_numbered_list_of_panels(save, text):
    outcomes = load_result(save("panels.csv", text), POOL)["lottery"]
    assert outcomes == [
        {"weight": "1/2", "number": "0", "assignment": {"p1": "panel", "p3": "panel"}},
        {"weight": "1/2", "number": "1", "assignment": {"p2": "panel", "p3": "panel"}},
    ]


def test_a_list_that_leaves_someone_out_needs_an_outside_option(save):
    path = save("list.csv", "agent,object\nAnn,a\n")
    with pytest.raises(InputError, match='nothing to "Ben"'):
        audit(CLUBS, path)
    with_outside = read_instance({**CLUBS, "outside": "none"})
    assert load_result(path, with_outside) == {"allocation": {"Ann": {"a": "1"}}}
