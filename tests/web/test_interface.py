"""The JSON interface, called as the page calls it."""

import base64
import json
import re

import pytest

import csr_exact
from csr_exact.options.reading import KEYS
from csr_exact.web.assets import PAGE, page_files
from csr_exact.web.interface import Interface
from csr_exact.web.plain_words import PlainWords
from tests.support import EXAMPLES, ROOT

CASES = ROOT / "tests" / "cases"
TWO = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}


class Client:
    def __init__(self):
        self.interface, self.contents = Interface(), {}

    def file(self, name, content):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        key = str(len(self.contents))
        data = content.encode() if isinstance(content, str) else content
        self.contents[key] = base64.b64encode(data).decode()
        return {"id": key, "name": name}

    def reply(self, action, **arguments):
        request = {"action": action, "arguments": arguments, "documents": self.contents}
        return json.loads(self.interface.respond(json.dumps(request), lambda part: None))

    def ask(self, action, **arguments):
        reply = self.reply(action, **arguments)
        assert "result" in reply, reply
        return reply["result"]

    def tables(self, files, *, audit=False, **rules):
        """The tables in these files, each of the kind that the page would propose."""
        if not isinstance(files, dict):
            files = {path.name: path.read_bytes() for path in files}
        docs = {doc["id"]: doc for doc in (self.file(*pair) for pair in files.items())}
        found = self.ask("survey", files=list(docs.values()), audit=audit)
        sources = [{"file": docs[s["id"]], "kind": s["kind"], "sheet": s["sheet"]} for s in found]
        return {"sources": sources, "rules": rules}


@pytest.fixture
def page():
    return Client()


@pytest.mark.parametrize(
    "kinds",
    [
        {"form.csv": "preferences", "clubs.csv": "supplies", "tutors.csv": "quotas"},
        {"supplies.csv": "supplies", "choices.csv": "preferences", "quotas.csv": "quotas"},
        {"final-list.csv": "result", "clubs.csv": "supplies", "form.csv": "preferences"},
        {"random-priority.csv": "result", "four-agents.json": "preferences"},
        {"admitted.csv": "result", "admissions.json": "preferences"},
    ],
)
def test_dropped_files_are_sorted_by_what_they_hold(page, kinds):
    files = {
        f"{n}{name[name.index('.') :]}": (EXAMPLES / name).read_bytes()
        for n, name in enumerate(kinds)
    }
    tables = page.tables(files, audit="result" in kinds.values())
    assert [source["kind"] for source in tables["sources"]] == list(kinds.values())


@pytest.mark.parametrize("path", sorted(CASES.glob("tables/*/*.*")), ids=lambda p: str(p)[-40:])
def test_a_table_is_read_as_the_library_reads_it_or_not_at_all(page, path):
    tables = page.tables([path])
    reading = page.ask("read", **tables)
    try:
        expected = csr_exact.load_instance(path).sha256
    except csr_exact.InputError:
        expected = None
    assert (reading["totals"] or {}).get("sha256") == expected or len(tables["sources"]) > 1
    assert reading["totals"] or reading["error"] or any(t["doubts"] for t in reading["tables"])


def test_the_menus_have_every_role_and_rule(page):
    reading = page.ask("read", **page.tables([EXAMPLES / "form.csv", EXAMPLES / "clubs.csv"]))
    for kind in ("preferences", "supplies"):
        offered = [role["name"] for role in reading["menus"]["roles"][kind]]
        assert offered == list(csr_exact.column_roles(kind))
    assert [rule["name"] for rule in reading["menus"]["rules"]] == list(KEYS)


def test_a_doubt_about_a_key_blocks_until_it_is_answered(page):
    tables = page.tables([CASES / "tables" / "newest-first-keep-row" / "p.csv"], supply=1)
    reading = page.ask("read", **tables)
    [doubt] = reading["tables"][0]["doubts"]
    assert reading["totals"] is None and "choose “Which answer counts: the latest" in doubt["words"]
    assert "still open" in page.reply("solve", tables=tables)["error"]
    tables["sources"][0]["keys"] = {doubt["key"]: "latest"}
    assert '  "Runa Holt" ranks "Felt", then "Kites"' in page.ask("read", **tables)["receipt"]


@pytest.mark.parametrize("edit", [{"header": "x"}, {"row_range": "a lot"}, {"header": [99]}])
def test_a_bad_edit_gets_a_message_and_keeps_its_controls(page, edit):
    tables = page.tables([EXAMPLES / "form.csv"])
    tables["sources"][0]["keys"] = edit
    reading = page.ask("read", **tables)
    assert next(iter(edit)) in reading["error"] and len(reading["tables"]) == 1


def test_a_table_of_no_clear_kind_is_left_to_the_user(page):
    tables = page.tables(sorted((CASES / "tables" / "deleted-objects-allocated").iterdir()))
    assert [source["kind"] for source in tables["sources"]] == ["preferences", "?"]


def test_a_hint_has_the_roles_guessed_again(page):
    path = CASES / "tables" / "same-activity-twice" / "p.csv"
    tables = page.tables([path], supply=1)
    assert page.ask("read", **tables)["totals"] is None
    tables["sources"][0]["hints"] = {"slots": "Early,Late"}
    expected = csr_exact.load_instance(path, supply=1, slots="Early,Late")
    assert page.ask("read", **tables)["totals"]["sha256"] == expected.sha256


def test_the_list_to_audit_has_menus_too(page):
    tables = page.tables({"i.json": TWO, "result.csv": "Who,a,b\nx,1,0\ny,0,1"}, audit=True)
    tables["sources"][1]["columns"] = {"Who": "agent", "a": "chance", "b": "chance"}
    assert page.ask("audit", tables=tables, required=["feasible"])["passed"]
    tables["sources"][1]["columns"]["b"] = "ignore"
    assert not page.ask("audit", tables=tables, required=["feasible"])["passed"]


def test_a_recipe_reads_next_years_export_under_another_name(page):
    old = page.tables({"a.csv": "Kind,Wunsch,Nie\nAnn,Chess,Clay\nBen,Clay,Chess"}, supply=2)
    old["sources"][0]["columns"] = {"Kind": "agent", "Wunsch": "choice", "Nie": "forbidden"}
    recipe = base64.b64decode(page.ask("read", **old)["recipe"]["base64"])
    new = {"r.toml": recipe, "b.csv": "Kind,Wunsch,Nie\nCy,Clay,Chess\nDi,Chess,"}
    assert page.ask("read", **page.tables(new))["totals"]["seats"] == "4"
    saved_again = new | {"b.csv": new["b.csv"].replace(",", ";")}
    assert page.ask("read", **page.tables(saved_again))["totals"]["agents"] == 2
    lacking = page.ask("read", **page.tables(new | {"b.csv": "Kind,Wunsch\nCy,Clay"}))
    assert '"Nie" is not in the file' in lacking["error"]
    more = page.ask("read", **page.tables(new | {"b.csv": "Kind,Wunsch,Nie,Neu\nCy,Clay,,1"}))
    assert more["totals"] is None and more["tables"][0]["doubts"][0]["columns"] == ["Neu"]


def test_no_name_in_a_request_is_read_from_the_disk(page, save, tmp_path, monkeypatch):
    """Each file exists, and would be read without a fault if its name were taken for a path."""
    seats = save("seats.csv", "Club,Seats\nChess,77")
    drawn = save("draw.json", csr_exact.draw(TWO, seed="a").certificate)
    result = save("result.json", {"x": {"a": 1}, "y": {"b": 1}})
    (tmp_path / "below").mkdir()
    monkeypatch.chdir(tmp_path / "below")
    form = {"p.csv": "Name,1st\nAnn,Chess"}
    for path in (str(seats), "../seats.csv"):
        recipe = csr_exact.guess_recipe("p.csv", {}, {"p.csv": form["p.csv"].encode()}).recipe
        recipe["supplies"] = {"file": path, "columns": {"Club": "object", "Seats": "supply"}}
        files = form | {"r.toml": csr_exact.recipe_text(recipe)}
        assert "Add that file" in page.ask("read", **page.tables(files))["error"]
        uploaded = page.tables(files | {"seats.csv": "Club,Seats\nChess,3"})
        assert page.ask("read", **uploaded)["totals"]["seats"] == "3"
        uploaded["sources"][-1]["keys"] = {"file": path}
        assert "this file was not given" in page.ask("read", **uploaded)["error"]
    pointer = page.file(str(drawn), json.dumps(str(drawn)))
    assert page.ask("check", certificate=pointer)["refusal"]["headline"].endswith("be checked")
    assert "error" in page.reply("draw", plan=pointer, seed="a")
    assert page.reply("check", certificate={"id": str(drawn), "name": str(drawn)})["missing"]
    tables = page.tables({"i.json": TWO, "r.json": json.dumps(str(result))}, audit=True)
    assert (
        "expected an allocation"
        in page.reply("audit", tables=tables, required=["feasible"])["error"]
    )


@pytest.mark.parametrize(
    "text",
    [
        "{",
        "[]",
        '{"action": "open", "arguments": {}}',
        '{"action": "check", "arguments": {"path": "x"}}',
        '{"action": "check", "arguments": {"certificate": {}}, "nouns": {"agent": "<b>"}}',
        '{"action": "check", "arguments": {}, "documents": {"a": "*"}}',
    ],
)
def test_a_malformed_request_gets_a_message(text):
    assert list(json.loads(Interface().respond(text, print))) == ["error"]


def verdict_on(page, certificate):
    given = {"digest": certificate.get("published", ""), "seed": certificate.get("seed", "")}
    return page.ask("check", certificate=page.file("c.json", certificate), **given)["proof"]


def test_a_draw_from_made_up_chances_is_not_confirmed(page):
    assert verdict_on(page, csr_exact.draw(TWO, seed="a").certificate)["tone"] == "good"
    rigged = csr_exact.draw(TWO, {"x": {"a": 1}, "y": {"b": 1}}, seed="a").certificate
    proof = verdict_on(page, rigged)
    assert proof["tone"] == "open" and "not shown to follow the rule" in proof["headline"]
    person = page.ask("person", certificate=page.file("c.json", rigged), agent="y")
    assert [row["limit"] for row in person["rows"]] == ["", ""]


def test_a_later_round_is_confirmed_only_with_the_round_before(page):
    first = csr_exact.draw(TWO, seed="a").certificate
    second = csr_exact.plan_redraw(first, drop="x").draw("b").certificate
    assert verdict_on(page, second)["tone"] == "open"
    given = {"certificate": page.file("c.json", second), "digest": second["published"], "seed": "b"}
    given["earlier_digest"] = first["published"]
    assert page.ask("check", **given, earlier_seed="a")["proof"]["tone"] == "good"
    assert "has 64" in page.reply("check", **given | {"digest": "abc"}, earlier_seed="a")["error"]
    assert "another seed" in page.ask("check", **given, earlier_seed="c")["refusal"]["reason"]


@pytest.mark.parametrize("path", sorted((ROOT / "certificates").glob("examples/*.json")), ids=str)
def test_every_kind_of_certificate_is_described(page, path):
    file = page.file(path.name, path.read_bytes())
    proof, verdict = page.ask("check", certificate=file)["proof"], csr_exact.verify(path)
    assert proof["statement"] == str(verdict)
    assert proof["tone"] != "good" or all(fact.holds for fact in verdict.facts)
    if proof["searchable"]:
        agent = page.ask("find", certificate=file, text="")["matches"][0]["agent"]
        assert page.ask("person", certificate=file, agent=agent)["rows"]


@pytest.mark.parametrize(
    ("hide", "late", "said"),
    [
        (True, "Name,1st\nz,a", "add the private key"),
        (False, "Name,1st\nz,c", 'asks for "c"'),
        (False, "Name,1st\nx,a", "took part already"),
    ],
)
def test_latecomers_who_do_not_fit_the_last_round_are_refused(page, hide, late, said):
    chances = page.file("chances.json", csr_exact.solve(TWO).certificate)
    plan = page.ask("commit", chances=chances, seed_from=[], hide=hide)["proof"]["certificate"]
    del plan["base64"]
    drawn = page.ask("draw", plan=plan, seed="a")["certificate"]
    del drawn["base64"]
    changes = {"drop": [], "release": [], "seats": {}, "lift": [], "move_up": False}
    changes |= {"late": [late[-3]], "tables": page.tables({"late.csv": late})}
    assert said in page.reply("redraw", previous=drawn, seed_from=[], changes=changes)["error"]


def test_a_list_made_by_priorities_is_audited_for_them(page):
    tables = page.tables([EXAMPLES / "admissions.json", EXAMPLES / "admitted.csv"], audit=True)
    required = page.ask("read", **tables, purpose="audit")["advice"]["required"]
    assert required == ["feasible", "stable", "deferred-acceptance"]
    result = page.ask("audit", tables=tables, required=required)
    expected = csr_exact.audit(
        EXAMPLES / "admissions.json", EXAMPLES / "admitted.csv", require=required
    )
    assert result["passed"] == expected.passed


def test_messages_take_the_files_nouns_and_spare_the_users_names():
    words = PlainWords()
    words.use_nouns({"agent": "pupil", "agents": "pupils", "object": "activity"})
    words.spare_names(["Secret agent"])
    assert words('An agent and "an agent" got an object, Secret agent, from objects.csv') == (
        'A pupil and "an agent" got an activity, Secret agent, from objects.csv'
    )
    assert words('say --agent-column "Agent"') == 'choose “Pupil\'s name” for column "Agent"'
    markup = "<h2>Agents &lt;b&gt;</h2><pre>--agent agent</pre>"
    assert words.page(markup) == markup.replace("Agents", "Pupils")


def test_the_scripts_never_write_markup():
    scripts = {name: text.decode() for name, text in page_files().items() if name.endswith(".js")}
    sinks = re.compile(r"(inner|outer)HTML|insertAdjacentHTML|srcdoc|document\.write|https?://")
    assert "main.js" in scripts and [name for name in scripts if sinks.search(scripts[name])] == []


def test_the_example_draw_is_of_the_example_tables():
    folder = PAGE / "examples"
    tables = {"supplies": folder / "clubs.csv", "quotas": folder / "quotas.csv"}
    given = json.loads((folder / "published.json").read_text())
    instance = csr_exact.load_instance(folder / "form.csv", **tables)
    assert csr_exact.verify(
        folder / "draw.json", instance, published=given["digest"], seed=given["seed"]
    )
