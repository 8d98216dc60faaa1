"""A stand-in for `highspy`, on HiGHS's WebAssembly build.

It has just the calls that `csr_exact/integer/highs.py` makes, under highspy's names. A test
compares the two, so that the wrapper cannot begin to use a call that a browser lacks.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import partial
from importlib import import_module
from types import SimpleNamespace
from typing import Any

# The numbers are those of HiGHS's C interface.
HighsStatus = IntEnum("HighsStatus", "kError kOk kWarning", start=-1)
HighsBasisStatus = IntEnum("HighsBasisStatus", "kLower kBasic kUpper kZero kNonbasic", start=0)
ObjSense = IntEnum("ObjSense", {"kMinimize": 1, "kMaximize": -1})
HighsModelStatus = IntEnum(
    "HighsModelStatus",
    "kNotset kLoadError kModelError kPresolveError kSolveError kPostsolveError kModelEmpty "
    "kOptimal kInfeasible kUnboundedOrInfeasible kUnbounded kObjectiveBound kObjectiveTarget "
    "kTimeLimit kIterationLimit kUnknown kSolutionLimit kInterrupt kMemoryLimit kHighsInterrupt",
    start=0,
)
Numbers = Sequence[float]
Positions = Sequence[int]


def _to_js(value: object) -> Any:
    convert = import_module("js").Object.fromEntries
    return import_module("pyodide.ffi").to_js(value, dict_converter=convert)


def _to_list(typed_array: Any) -> list[Any]:
    return list(typed_array.to_py().tolist())


def _selection(positions: Positions) -> Any:
    return _to_js({"kind": "set", "indices": list(positions)})


class _Info:
    """HiGHS's figures about its last run, each of which is fetched when it is asked for."""

    def __init__(self, model: Any) -> None:
        self._model = model

    def __getattr__(self, name: str) -> Any:
        return self._model.getInfoValue(name).value


class Highs:
    """One model. Each method is highspy's of the same name."""

    def __init__(self, runtime: Any) -> None:
        self._model = runtime.raw.createModel()

    def __del__(self) -> None:
        # The model lives in WebAssembly's memory, which no garbage collector looks after.
        self._model.dispose()

    def _status(self, method: str, *arguments: object) -> int:
        try:
            return int(getattr(self._model, method)(*arguments).status)
        except import_module("pyodide.ffi").JsException:
            # The JavaScript layer throws for some input that HiGHS itself would only refuse.
            return -1

    def _matrix(self, by_column: bool, count: int, entries: Sequence[Any]) -> dict[str, object]:
        size, starts, indices, values = entries
        dimensions = self._model.getDimensions()
        return {
            "format": "csc" if by_column else "csr",
            "numCols": count if by_column else dimensions.numCols,
            "numRows": dimensions.numRows if by_column else count,
            "starts": [*starts, size],
            "indices": list(indices),
            "values": [float(value) for value in values],
        }

    def addCols(self, count: int, costs: Numbers, low: Numbers, up: Numbers, *entries: Any) -> int:
        if count == 0:
            return 0
        data = {"cost": _floats(costs), "lower": _floats(low), "upper": _floats(up)}
        matrix = self._matrix(True, count, entries)
        return self._status("addCols", _to_js({**data, "matrix": matrix}))

    def addRows(self, count: int, low: Numbers, up: Numbers, *entries: Any) -> int:
        matrix = self._matrix(False, count, entries)
        data = {"lower": _floats(low), "upper": _floats(up), "matrix": matrix}
        return self._status("addRows", _to_js(data))

    def deleteRows(self, count: int, rows: Positions) -> int:
        if count == 0:
            return 0
        return self._status("deleteRows", _selection(sorted(rows)))

    def deleteCols(self, count: int, columns: Positions) -> int:
        if count == 0:
            return 0
        return self._status("deleteCols", _selection(sorted(columns)))

    def changeColBounds(self, column: int, low: float, up: float) -> int:
        return self._status("changeColBounds", column, float(low), float(up))

    def changeRowBounds(self, row: int, low: float, up: float) -> int:
        return self._status("changeRowBounds", row, float(low), float(up))

    def changeColsBounds(self, count: int, columns: Positions, low: Numbers, up: Numbers) -> int:
        if count == 0:
            return 0
        bounds = _to_js(_floats(low)), _to_js(_floats(up))
        return self._status("changeColsBounds", _selection(columns), *bounds)

    def changeColsCost(self, count: int, columns: Positions, costs: Numbers) -> int:
        if count == 0:
            return 0
        return self._status("changeColsCost", _selection(columns), _to_js(_floats(costs)))

    def changeColsIntegrality(self, count: int, columns: Positions, kinds: Positions) -> int:
        if count == 0:
            return 0
        return self._status("changeColsIntegrality", _selection(columns), _to_js(list(kinds)))

    def changeObjectiveSense(self, sense: int) -> int:
        return self._status("changeObjectiveSense", int(sense))

    def setOptionValue(self, name: str, value: object) -> int:
        if name == "threads":
            return 0  # this build has one thread, and refuses the option
        return self._status("setOptionValue", name, value)

    def setSolution(self, count: int, columns: Positions, values: Numbers) -> int:
        start = {"indices": list(columns), "values": _floats(values)}
        return self._status("setSparseSolution", _to_js(start))

    def clearSolver(self) -> int:
        return self._status("clearSolver")

    def run(self) -> int:
        return self._status("run")

    def resetGlobalScheduler(self, blocking: bool) -> None:
        """With one thread there is no scheduler to reset."""

    def cancelSolve(self) -> None:
        """Nothing interrupts a solve in a browser. The page ends the whole worker instead."""

    def getNumNz(self) -> int:
        return int(self._model.getDimensions().numNonzeros)

    def getRunTime(self) -> float:
        return float(self._model.getRunTime())

    def getObjectiveValue(self) -> float:
        return float(self._model.getObjectiveValue())

    def getModelStatus(self) -> IntEnum:
        return HighsModelStatus(self._model.getModelStatus())

    def getInfo(self) -> _Info:
        return _Info(self._model)

    def getSolution(self) -> SimpleNamespace:
        solution = self._model.getSolution().value
        return SimpleNamespace(
            col_value=_to_list(solution.colValue),
            col_dual=_to_list(solution.colDual),
            row_value=_to_list(solution.rowValue),
            row_dual=_to_list(solution.rowDual),
        )

    def getBasis(self) -> SimpleNamespace:
        if not self.getInfo().basis_validity:
            return SimpleNamespace(valid=False, col_status=[], row_status=[])
        basis = self._model.getBasis().value
        columns = _to_list(basis.colStatus)
        rows = _to_list(basis.rowStatus)
        return SimpleNamespace(valid=True, col_status=columns, row_status=rows)

    def getDualRay(self) -> tuple[int, bool, Any]:
        answer = self._model.getDualRay()
        ray = getattr(answer, "value", None)
        multipliers = []
        if ray is not None:
            # On a JavaScript object, `.values` would be Pyodide's method of that name.
            multipliers = _to_list(import_module("js").Reflect.get(ray, "values"))
        return answer.status, ray is not None, import_module("numpy").array(multipliers)


def _floats(numbers: Numbers) -> list[float]:
    """A large Python integer would reach JavaScript as a BigInt, which HiGHS does not take."""
    return [float(number) for number in numbers]


def highspy_on(runtime: Any) -> SimpleNamespace:
    """What `import highspy` is to give, for the loaded npm package `highs`."""
    return SimpleNamespace(
        Highs=partial(Highs, runtime),
        HighsStatus=HighsStatus,
        HighsBasisStatus=HighsBasisStatus,
        HighsModelStatus=HighsModelStatus,
        ObjSense=ObjSense,
    )
