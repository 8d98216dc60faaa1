"""The page's requests and replies have types, which the script's own are written from."""

import json
import re
from typing import get_type_hints

import pytest

from csr_exact.web.assets import page_files
from csr_exact.web.interface import Interface, function_of
from csr_exact.web.protocol.actions import ACTIONS
from tests.web.script_types import TYPES_FILE, script_types

FILE = {"file_id": "a", "name": "a.json"}


def test_the_scripts_types_are_up_to_date():
    assert TYPES_FILE.read_text("utf-8") == script_types(), "python -m tests.web.script_types"


@pytest.mark.parametrize("name", ACTIONS)
def test_each_action_has_the_types_that_are_listed_for_it(name):
    hints = get_type_hints(function_of(name))
    assert hints["request"] is ACTIONS[name].request
    assert hints["return"] is (ACTIONS[name].reply or type(None))


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        ("{", "not JSON"),
        ([], "wrong kind"),
        ({"action": "open", "arguments": {}}, "no action"),
        ({"action": "describe", "arguments": {}}, 'lacks the field "certificate"'),
        ({"action": "describe", "arguments": {"certificate": FILE, "path": "x"}}, "unknown field"),
        ({"action": "describe", "arguments": {"certificate": FILE | {"name": 1}}}, ".name has"),
        ({"action": "prepare", "arguments": {"actions": [None]}}, "actions[0]"),
        ({"action": "prepare", "arguments": {}, "documents": {"a": "*"}}, "base64"),
        (
            {
                "action": "prepare",
                "arguments": {"actions": []},
                "nouns": dict.fromkeys(("agent", "agents", "object", "objects"), "<b>"),
            },
            "noun",
        ),
    ],
)
def test_a_malformed_request_gets_a_message(sent, said):
    text = sent if isinstance(sent, str) else json.dumps(sent)
    assert said in json.loads(Interface().respond(text, print))["error"]


def test_the_scripts_never_write_markup():
    scripts = {name: text.decode() for name, text in page_files().items() if name.endswith(".js")}
    sinks = re.compile(r"(inner|outer)HTML|insertAdjacentHTML|srcdoc|document\.write|https?://")
    assert "main.js" in scripts and [name for name in scripts if sinks.search(scripts[name])] == []
