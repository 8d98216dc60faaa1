"""The moves of an integer program, as arrays for local search.

A *move* takes one unit from a variable and gives it to another in the same group. It changes the
sums of some constraints. A constraint and the amount of its change are a *term*, and moves share
their terms. Variables and constraints are numbered together, as *entries*: constraint r is entry
`size + r`.
"""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from csr_exact.integer.program import IntegerProgram

Indices = NDArray[np.intp]


class _Index:
    """The positions in an array that hold each key."""

    def __init__(self, keys: Indices, count: int, width: int = 1) -> None:
        order = np.argsort(keys, kind="stable")
        self._starts = np.searchsorted(keys[order], np.arange(count + 1)).tolist()
        self._positions = order // width

    def __getitem__(self, key: int) -> Indices:
        return self._positions[self._starts[key] : self._starts[key + 1]]


class Moves:
    def __init__(self, program: IntegerProgram) -> None:
        self.size = len(program.lower)
        constraints = program.constraints
        self.columns: list[list[tuple[int, int]]] = [[] for _ in program.lower]
        for entry, constraint in enumerate(constraints, self.size):
            for variable, a in constraint.terms.items():
                self.columns[variable].append((entry, a))
        # Each constraint is scaled by its largest coefficient.
        self.norms = [1] * self.size + [
            max(map(abs, b.terms.values()), default=1) for b in constraints
        ]
        free = set(program.free())
        movable = ([v for v in group if v in free] for group, _ in program.groups)
        pairs = np.array([pair for group in movable for pair in permutations(group, 2)], np.intp)
        self.source, self.target = pairs.reshape(-1, 2).T.copy()
        self._list_terms()
        keys = (2 * self.entry + (self.amount > 0))[self.terms].ravel()
        self._changing = _Index(keys, 2 * len(self.norms), self.terms.shape[1])
        self._from = _Index(self.source, self.size)
        self._to = _Index(self.target, self.size)

    def _list_terms(self) -> None:
        """List each move's terms. Short lists are padded with term 0, which changes nothing."""
        kinds: dict[tuple[tuple[int, int], ...], int] = {}
        kind = np.array([kinds.setdefault(tuple(c), len(kinds)) for c in self.columns], np.intp)
        codes = kind[self.source] * len(kinds) + kind[self.target]
        distinct, effect = np.unique(codes, return_inverse=True)
        columns = list(kinds)
        effects = []
        known = {(len(self.norms), 0): 0}
        for code in distinct.tolist():
            change = dict(columns[code % len(kinds)])
            for entry, a in columns[code // len(kinds)]:
                change[entry] = change.get(entry, 0) - a
            effects.append([known.setdefault(t, len(known)) for t in change.items() if t[1]])
        width = max(map(len, effects), default=0) or 1
        padded = np.array([terms + [0] * (width - len(terms)) for terms in effects], np.intp)
        self.terms: Indices = padded.reshape(-1, width)[effect]
        self.entry = np.array([entry for entry, _ in known], np.intp)
        self.amount = np.array([a and a / self.norms[entry] for entry, a in known], np.float64)

    def changing(self, entry: int, *, up: bool) -> Indices:
        """The moves that raise this entry or, if not `up`, that lower it."""
        if entry < self.size:
            return self._to[entry] if up else self._from[entry]
        return self._changing[2 * entry + up]
