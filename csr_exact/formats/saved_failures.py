"""The folder in which a fuzzer's failure is kept, and from which it is replayed."""

import os
from collections.abc import Iterable, Iterator

from checkers import InputError
from checkers.core import shapes
from checkers.core.errors import printable
from checkers.core.jsonfile import digest, read_json
from csr_exact.certificates import Json
from csr_exact.formats.files.faults import Path
from csr_exact.formats.loading import Source, load_instance
from csr_exact.fuzzing.check.oracle import CHANCE, Failure
from csr_exact.fuzzing.fuzzer import SavedCase
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.scope import Scope
from csr_exact.fuzzing.run.sandbox import Target
from csr_exact.fuzzing.shrink.matrices import fitted
from csr_exact.generators.domain import CONSTRAINED
from csr_exact.output import make_folder, write_json
from csr_exact.rule.solver import solve_instance

INSTANCE, CERTIFICATE, CIRCUMSTANCES = "instance.json", "certificate.json", "failure.json"


def _name(target: Target) -> str:
    named = target.command or target.function
    if isinstance(named, str):
        return named
    return f"{getattr(named, '__module__', '')}:{getattr(named, '__qualname__', '')}"


def save(root: Path, failure: Failure, target: Target, features: Iterable[str]) -> str:
    """Write a failure to a folder of its own, and return that. `features` are the run's."""
    # The answer is left out of the key, so that a random target's failure has one folder.
    key = [list(failure.instance.items()), failure.matrix, failure.kind, _name(target)]
    make_folder(folder := os.path.join(root, digest(key)[:10]))
    circumstances = {
        "target": _name(target),
        "features": sorted(features),
        "kind": failure.kind,
        "depends_on": failure.depends_on,
        "earlier": list(failure.earlier),
        "matrix": failure.matrix,
        "draws": failure.job_options["draws"],
    }
    write_json(os.path.join(folder, CERTIFICATE), failure.certificate)
    write_json(os.path.join(folder, CIRCUMSTANCES), circumstances)
    write_json(os.path.join(folder, INSTANCE), failure.instance)
    return folder


def _circumstances(folder: Path) -> Json:
    if not os.path.isfile(path := os.path.join(folder, CIRCUMSTANCES)):
        return {}
    try:
        stated = dict(shapes.mapping(read_json(path), "the file"))
        for key in ("earlier", "features"):
            lines = shapes.sequence(stated.get(key, []), key)
            if not all(type(line) is str and "\n" not in line for line in lines):
                raise InputError(f"{key}: expected a list of texts, each of one line")
        if type(stated.get("draws", 0)) is not int or stated.get("draws", 0) < 0:
            raise InputError("draws: expected a whole number")
        for row in shapes.mapping(stated.get("matrix") or {}, "matrix").values():
            shapes.mapping(row, "matrix")
    except InputError as error:
        raise InputError(f"{printable(path)}: {error}") from None
    return stated


def _load(source: Source, circumstances: Json, scope: Scope) -> SavedCase:
    instance, matrix = load_instance(source), None
    if scope.convention.role == "decomposer":
        stated = circumstances.get("matrix") or solve_instance(instance).certificate["allocation"]
        if (matrix := fitted(stated, instance)) is None:
            raise InputError("replay: the saved matrix is not feasible in the saved instance")
    earlier = tuple(circumstances.get("earlier", ()))
    by_chance, draws = circumstances.get("depends_on") == CHANCE, circumstances.get("draws", 0)
    return SavedCase(FuzzCase(instance.source, matrix=matrix), earlier, by_chance, draws)


def _entries(folder: Path) -> list[str]:
    try:
        return [os.path.join(folder, name) for name in sorted(os.listdir(folder))]
    except OSError as error:
        name = printable(os.fspath(folder))
        raise InputError(f"{name}: cannot read the folder: {error.strerror}") from None


def instance_files(path: Path) -> Iterator[str]:
    """The instance files at a path: a file, a failure's folder, or a folder of either."""
    if not os.path.isdir(path):
        yield os.fspath(path)
    elif os.path.isfile(own := os.path.join(path, INSTANCE)):
        yield own
    else:
        for entry in _entries(path):
            if os.path.isfile(inner := os.path.join(entry, INSTANCE)):
                yield inner
            elif entry.endswith(".json") and os.path.isfile(entry):
                yield entry


def _beside(file: str) -> Json:
    return _circumstances(os.path.dirname(file)) if os.path.basename(file) == INSTANCE else {}


def to_replay(source: Source, scope: Scope) -> list[SavedCase]:
    if not isinstance(source, str | os.PathLike):
        found = [_load(source, {}, scope)]
    elif not (found := [_load(file, _beside(file), scope) for file in instance_files(source)]):
        raise InputError(f"{printable(os.fspath(source))}: the folder holds no instance to replay")
    for saved in found:
        scope.check_expressible(saved.case.form)
    return found


def of_target(root: Path, target: Target, scope: Scope) -> list[SavedCase]:
    """This target's saved failures that lie within the run's domain."""
    found, features = [], scope.domain.features
    if os.path.isdir(root):
        for folder in _entries(root):
            try:
                stated = _circumstances(folder)
                if stated.get("target") != _name(target):
                    continue
                saved = _load(os.path.join(folder, INSTANCE), stated, scope)
            except InputError:
                # A damaged folder must not stop every later run. Naming it in --replay says why.
                continue
            if not scope.read(form := saved.case.form):
                continue
            made_with = CONSTRAINED.intersection(stated.get("features", ()))
            if "constraints" not in form or made_with <= features:
                found.append(saved)
    return found
