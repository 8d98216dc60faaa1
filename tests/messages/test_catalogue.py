"""Messages are data: each has a code, and only a voice knows how an option is written."""

import ast
import pickle
import pkgutil
import re
import shlex
from collections import Counter
from importlib import import_module
from string import Formatter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import csr_exact
from csr_exact import messages
from csr_exact.messages.message import Text, in_file, message_of
from csr_exact.messages.remedies import Blank, ColumnRole, Remedy, Setting, setting_remedy
from csr_exact.messages.voices import FLAGS, KEYWORDS, Voice
from tests.support import EXAMPLES, ROOT

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]+")
TEXTS = [
    value
    for module in pkgutil.walk_packages(messages.__path__, "csr_exact.messages.")
    for value in vars(import_module(module.name)).values()
    if isinstance(value, Text)
]
WANTED = Text("wanted", "{name:quoted} is wanted by {count:agent}.")


def test_one_code_has_one_text():
    counts = Counter(text.code for text in set(TEXTS))
    assert len(counts) > 300
    assert [code for code, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("voice", [KEYWORDS, FLAGS])
def test_every_text_can_be_worded(voice):
    for text in TEXTS:
        fields = {name for _, name, _, _ in Formatter().parse(text.template) if name}
        parameters = {name: "x" for name in fields if "." not in name}
        assert "{" not in voice.say(text(**parameters)).replace("{ ", "") or "{{" in text.template


def strings_in(path):
    """The texts of a source file, less its docstrings."""
    tree = ast.parse(path.read_bytes())
    docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and id(node) not in docstrings:
            yield node.value


def test_no_layer_below_the_front_ends_names_a_flag():
    # The reports quote commands to run, and the options' help is for the command line.
    exempt = {"cli", "web", "reports", "options", "_released"}
    found = [
        (path.name, text)
        for path in sorted((ROOT / "csr_exact").rglob("*.py"))
        if exempt.isdisjoint(path.relative_to(ROOT / "csr_exact").parts)
        for text in strings_in(path)
        if FLAG.search(text) and not text.startswith("csr-exact ")
    ]
    assert found == []


def test_each_front_end_has_its_own_words_for_a_remedy():
    keep = Remedy((Setting("keep_row", "last", "preferences"),))
    group = ColumnRole("preferences", "group", ("Year",), Setting("group_column", "Year"))
    message = WANTED(name="Chess", count=1).with_remedies(keep, Remedy((group,)))
    opening = '"Chess" is wanted by 1 agent. '
    assert message == opening + 'Use keep_row="last". Or use group_column="Year".'
    assert FLAGS.say(message) == opening + "Use --keep-row last. Or use --group-column Year."
    assert FLAGS.say(message.for_recipe()) == (
        opening + 'Use keep_row = "last" under [preferences]. '
        'Or use "Year" = "group" under [preferences.columns].'
    )


@given(st.text(st.characters(categories=("L", "N", "P", "S", "Zs")), max_size=30))
def test_a_users_text_is_never_reworded(text):
    name = f"agent --keep-row {{count}} {text}"
    message = Text("named", "{name}: {count:agent}")(name=name, count=2)
    worded = Voice({"agents": "pupils"}).say(message)
    assert worded.startswith("agent --keep-row {count} ") and worded.endswith(": 2 pupils")
    assert FLAGS.say(message) == message


@given(st.text("ab -$'\"`\\!;*é", min_size=1, max_size=8))
def test_a_flag_can_be_pasted_into_a_shell(value):
    words = shlex.split(FLAGS.setting(Setting("sheet", value)))
    assert words in (["--sheet", value], [f"--sheet={value}"])


def test_a_file_whose_name_looks_like_a_flag_keeps_it(cli, save):
    path = save("my list --final.csv", "")
    with pytest.raises(csr_exact.InputError) as raised:
        csr_exact.solve(path)
    assert "my list --final.csv: " in str(raised.value)
    assert "my list --final.csv: " in cli("solve", path).err


def test_an_exception_and_the_json_carry_the_same_code(cli):
    with pytest.raises(csr_exact.InputError) as raised:
        csr_exact.sweep(EXAMPLES / "paper-example-1.json")
    printed = cli("sweep", EXAMPLES / "paper-example-1.json", "--json").json
    assert raised.value.code == printed["code"] == "which-constraint"
    assert printed["error_details"]["parameters"] == {"count": 2}


def test_an_error_keeps_its_data_on_the_way_from_a_worker():
    message = WANTED(name="Chess", count=3).with_remedies(setting_remedy("supply", Blank("N")))
    with pytest.raises(csr_exact.InputError) as raised, in_file("p.csv"):
        raise csr_exact.InputError(message)
    again = message_of(pickle.loads(pickle.dumps(raised.value)))
    assert (again.code, again.remedies) == ("wanted", message.remedies)
    assert FLAGS.say(again) == 'p.csv: "Chess" is wanted by 3 agents. Use --supply N.'
