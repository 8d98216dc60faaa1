"""Advice on a grid must not turn a fact about each person into an object."""

import pytest

from csr_exact import InputError, load_instance

GRID = """Name,Tenure,Max Hours,Early Shift,Day Shift,Late Shift
Ann,4,22,4,9,9
Ben,0,23,6,3,2
Cal,7,30,1,8,5
Dee,2,25,9,2,7
"""


def test_the_columns_that_are_titled_alike_are_offered_first(save):
    path = save("shifts.csv", GRID)
    with pytest.raises(InputError) as caught:
        load_instance(path, supply=2, values="scores")
    first = str(caught.value).partition("If the objects are ")[2].partition(", use")[0]
    assert first == '"Early Shift", "Day Shift" and "Late Shift"'
