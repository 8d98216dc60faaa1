"""The JSON interface, called as the page's script calls it."""

import base64
import json
from pathlib import Path

from csr_exact.web.interface import Interface
from csr_exact.web.protocol.actions import ACTIONS
from csr_exact.web.protocol.checks import check_type

CASES = Path(__file__).parents[1] / "cases"
RUNNING, CHECKING = CASES / "page" / "running", CASES / "page" / "checking"
PUBLISHED, SCHOOL = CASES / "published", CASES / "rounds" / "school"
NO_TABLES = {"sources": [], "rules": {}, "options": {}, "bounds": []}
DICE = {"kind": "numbers", "description": "dice on Monday", "time": ""}
NO_CHANGES = {
    **{name: [] for name in ("leavers", "kept_out", "returning", "seats", "lifted")},
    **{"late": None, "by_waiting_lists": False, "move_up": False, "by_lot": False},
    "source": DICE | {"description": "coins on Friday"},
}


class Client:
    """Every reply is checked against the type from which the script's own is written."""

    def __init__(self):
        self.interface, self.contents, self.nouns = Interface(), {}, None

    def file(self, name, content=None):
        if content is None:
            name, content = name.name, name.read_bytes()
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        key = str(len(self.contents))
        data = content.encode() if isinstance(content, str) else content
        self.contents[key] = base64.b64encode(data).decode()
        return {"file_id": key, "name": name}

    def content(self, file):
        return base64.b64decode(self.contents[file["file_id"]])

    def _take_file(self, data):
        if "file_id" in data and "base64" in data:
            self.contents[data["file_id"]] = data.pop("base64")
        return data

    def reply(self, action, **arguments):
        request = {"action": action, "arguments": arguments, "nouns": self.nouns}
        text = self.interface.respond(json.dumps(request | {"documents": self.contents}), id)
        return json.loads(text, object_hook=self._take_file)

    def ask(self, action, **arguments):
        reply = self.reply(action, **arguments)
        assert "result" in reply, reply.get("fault") or reply
        check_type(reply["result"], ACTIONS[action].reply, action)
        return reply["result"]

    def add(self, files, tables=NO_TABLES, purpose="run"):
        """`files` are paths, or contents by name."""
        pairs = files.items() if isinstance(files, dict) else ((path,) for path in files)
        files = [self.file(*pair) for pair in pairs]
        return self.ask("add_files", tables=tables, files=files, purpose=purpose)

    def tables(self, files, purpose="run", **rules):
        return self.add(files, purpose=purpose)["tables"] | {"rules": rules}

    def read(self, tables, purpose="run"):
        reading = self.ask("read", tables=tables, purpose=purpose, guess_nouns=True)
        self.nouns = reading["nouns"]
        return reading

    def solve(self, tables):
        return self.ask("solve", tables=tables, patient=False)

    def plan(self, tables, hide=False):
        chances = self.solve(tables)["certificate"]
        return self.ask("commit", chances=chances, tables=tables, source=DICE, hide=hide)

    def draw(self, plan, seed="1 2 3", waiting_lists=True):
        return self.ask("draw", plan=plan, seed=seed, waiting_lists=waiting_lists)

    def results(self, draw, keys=(), tables=NO_TABLES, columns=()):
        return self.ask("results", certificate=draw, keys=keys, tables=tables, columns=columns)

    def redraw(self, previous, tables=NO_TABLES, keys=(), **changes):
        asked = {"previous": previous, "keys": keys, "tables": tables}
        return self.ask("redraw", **asked, changes=NO_CHANGES | changes)

    def check(self, certificate, digest="", seed="", **earlier):
        earlier = {"earlier_digest": "", "earlier_seed": "", **earlier}
        return self.ask("check", certificate=certificate, digest=digest, seed=seed, **earlier)


def set_role(tables, column, role, source=0):
    edits = tables["sources"][source]["edits"]
    edits["columns"] = {**edits.get("columns", {}), column: role}


def answers_in(reply):
    """Every button in a reply."""
    if isinstance(reply, dict) and reply.keys() >= {"label", "effect", "tables"}:
        return [reply]
    parts = reply.values() if isinstance(reply, dict) else reply
    nested = (part for part in parts if isinstance(part, dict | list))
    return [answer for part in nested for answer in answers_in(part)]


def press(reply, words):
    """The first button with these words."""
    found = [answer for answer in answers_in(reply) if words in answer["label"]]
    assert found, [answer["label"] for answer in answers_in(reply)]
    return found[0]
