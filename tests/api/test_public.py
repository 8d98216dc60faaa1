"""The public names, as `help()`, a star import and a type checker show them."""

import ast
import inspect
import pickle
import re
import subprocess
import sys

import pytest

import csr_exact
from csr_exact import mechanisms
from tests.support import ROOT, example

PUBLIC = {name: getattr(csr_exact, name) for name in csr_exact.__all__}
PUBLIC |= {f"mechanisms.{name}": getattr(mechanisms, name) for name in mechanisms.__all__}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if name not in CLASSES} | {
    f"{name}.{key}": method
    for name, cls in CLASSES.items()
    for key, method in inspect.getmembers(
        cls, lambda m: inspect.isfunction(m) or inspect.ismethod(m)
    )
    if not key.startswith("_") and name not in ("Instance", "Domain")  # their methods are internal
}
FUNCTIONS["Domain.of"] = csr_exact.Domain.of


def undocumented(function):
    """What the docstring lacks, and any parameter that the signature hides."""
    text = inspect.getdoc(function) or ""
    entries = re.findall(r"(?m)^    (\w+(?:, \w+)*): ", text)
    described = {"self", *(name for entry in entries for name in entry.split(", "))}
    parameters = inspect.signature(function).parameters.values()
    lacking = [str(p) for p in parameters if p.name not in described or p.kind is p.VAR_KEYWORD]
    parts = [">>> "] if inspect.isclass(function) else [">>> ", "Returns:"]
    return lacking + [part for part in parts if part not in text]


@pytest.mark.parametrize("name", [*FUNCTIONS, "Builder"])
def test_a_function_documents_its_parameters_its_result_and_an_example(name):
    assert undocumented((PUBLIC | FUNCTIONS)[name]) == []


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_an_example(name):
    assert ">>> " in CLASSES[name].__doc__


def test_what_a_docstring_lacks_is_noticed():
    def poor(first, second, **options):
        """Mentions second.

        Args:
            first: A number.
            options: Anything.
        """

    assert undocumented(poor) == ["second", "**options", ">>> ", "Returns:"]


def test_a_star_import_and_type_checkers_see_the_same_names():
    names = {}
    exec("from csr_exact import *", names)
    tree = ast.parse((ROOT / "csr_exact" / "__init__.py").read_text())
    typed = [n.name for n in ast.walk(tree) if isinstance(n, ast.alias) and n.asname == n.name]
    assert sorted(names.keys() - {"__builtins__"}) == sorted(typed) == csr_exact.__all__


def test_mypy_sees_the_public_names_and_no_others(tmp_path):
    pytest.importorskip("mypy")
    names = [*csr_exact.__all__, "import_module"]
    (tmp_path / "use.py").write_text("from csr_exact import *\n" + "\n".join(names))
    flags = ["--strict", "--follow-imports=skip", "--cache-dir", tmp_path]
    command = [sys.executable, "-m", "mypy", *flags, "csr_exact/__init__.py", tmp_path / "use.py"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert re.findall(r'use\.py.*Name "(\w+)" is not defined', done.stdout) == ["import_module"]


def test_a_public_function_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(csr_exact.solve)) is csr_exact.solve


@pytest.mark.parametrize(
    ("keyword", "call"),
    [
        ("published", lambda: csr_exact.draw(example("bihierarchy"), seed="s", published="0")),
        ("constraint", lambda: csr_exact.sweep(example())),
        ("agent", lambda: csr_exact.explain(csr_exact.solve(example()).certificate, "nobody")),
        ("constraints", lambda: csr_exact.exists("strategyproof", example())),
        ("supplies", lambda: csr_exact.claim("efficient", agents=2, objects=3, supplies=[1, 2])),
        ("lists", lambda: csr_exact.fuzz(csr_exact.solve, container="dict")),
    ],
)
def test_an_error_names_a_keyword(keyword, call):
    with pytest.raises(csr_exact.InputError) as raised:
        call()
    assert re.search(f"`{keyword}`|{keyword}=", str(raised.value)) and "--" not in str(raised.value)


def test_the_command_line_still_names_its_flag(cli, save):
    assert "--constraint NAME" in cli("sweep", save("i.json", example())).err
