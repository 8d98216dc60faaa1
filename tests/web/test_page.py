"""Each door in real Chromium, served from this machine and as an exported site."""

import csv
import json
import re

import openpyxl
import pytest

import csr_exact
from csr_exact.web.assets import PAGE
from tests.support import EXAMPLES, ROOT
from tests.web.test_server import SLOW_INSTANCE

pytestmark = pytest.mark.browser
CASES = ROOT / "tests" / "cases" / "tables"
FORM, CLUBS, TUTORS = (EXAMPLES / f"{name}.csv" for name in ("form", "clubs", "tutors"))
MARKUP = '<img src=x onerror="alert(1)"></script><b id=planted>'
SIGNATURE = (  # of drand quicknet's round 123
    "b75c69d0b72a5d906e854e808ba7e2accb1542ac355ae486d591aa9d43765482e26cd02df835d3546d23c4b13e0dfc92"
)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, source in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(source.read_text("utf-8").splitlines()):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(path)
    return path


def read_tables(visitor, *paths, door="Run an allocation"):
    visitor.enter(door)
    visitor.give(*paths)
    visitor.press("Read the tables")


def commit(visitor, source="the state lottery of 6 March"):
    visitor.fill("Which numbers, and when", source)
    visitor.press("Make the plan")
    return visitor.text("#digest")


def draw(visitor, seed):
    visitor.press("Go on to the draw")
    visitor.fill("The seed", seed)
    visitor.press(re.compile("^Draw$"))
    return visitor.save("Download the draw")


def check(visitor, path, digest="", seed=""):
    visitor.give(path)
    visitor.fill("The digest that was published", digest)
    visitor.fill("The seed that was published", seed)
    visitor.press(re.compile("^Check$"))
    return visitor.text("#verdict")


def leaving_warns(visitor):
    event = "new Event('beforeunload', {cancelable: true})"
    return not visitor.page.evaluate(f"dispatchEvent({event})")


def test_a_workbook_goes_to_a_verified_draw_with_the_command_lines_digest(visitor, cli, tmp_path):
    book = workbook(tmp_path / "school.xlsx", Answers=FORM, Clubs=CLUBS, Tutors=TUTORS)
    visitor.enter("Run an allocation")
    visitor.give(book)
    assert visitor.barriers() == []
    visitor.press("Read the tables")
    assert "4 pupils; 3 clubs" in visitor.text(".receipt")
    assert not re.search(r"(?i)\b(agent|object)s?\b", visitor.text()) and visitor.barriers() == []
    recipe = visitor.save("Download the recipe")
    visitor.press("Work out the chances")
    visitor.fill("Name or code", "zoe")
    assert "Choir\nChance: 77.8% (7 in 9)" in visitor.text(".person")
    visitor.press("Show the report")
    report = visitor.page.frame_locator("iframe")
    report.get_by_text("Each pupil's chances").wait_for()
    assert report.locator("body").evaluate("origin") == "null" and visitor.barriers() == []
    visitor.press("Go on to the plan")
    assert visitor.barriers() == [] and not leaving_warns(visitor)
    digest = commit(visitor)
    assert visitor.barriers() == [] and leaving_warns(visitor)

    flags = ["--commit", "--seed-from", "the state lottery of 6 March", "--json"]
    tables = [book, "--sheet", "Answers", "--supplies", book, "--supplies-sheet", "Clubs"]
    tables += ["--quotas", book, "--quotas-sheet", "Tutors"]
    assert cli("draw", recipe, *flags).json["published"] == digest
    assert cli("draw", *tables, *flags).json["published"] == digest

    # Going back loses nothing.
    visitor.step("Files")
    visitor.page.go_back()
    assert visitor.text("#digest") == digest
    visitor.save("Download the plan")
    assert not leaving_warns(visitor)
    drawn = draw(visitor, "19 7 12")
    assert "Drawn, and verified" in visitor.text() and visitor.barriers() == []
    asked = ["--published", digest, "--seed", "7 12 19", "--instance", recipe]
    assert cli("verify", drawn, *asked, "--require", "serial-rule,waiting-lists").status == 0

    visitor.press("Go on to the lists")
    assert visitor.barriers() == []
    assignment = json.loads(drawn.read_text())["assignment"]
    sheets = openpyxl.load_workbook(visitor.save("Download a workbook"))
    assert {row[0]: row[1] for row in list(sheets.active.values)[1:]} == assignment
    visitor.page.evaluate("window.print = () => {}; 0")
    visitor.press("Print a page for each club")
    visitor.page.emulate_media(media="print")
    assert not visitor.page.get_by_role("main").is_visible()
    for name, club in assignment.items():
        page = visitor.page.locator("#paper section", has=visitor.page.get_by_text(name))
        assert page.locator("h2").inner_text() == club


def test_hidden_names_and_a_second_round_after_a_break(visitor, cli, save):
    examples = [PAGE / "examples" / f"{name}.csv" for name in ("form", "clubs", "quotas")]
    read_tables(visitor, *examples)
    visitor.press("Work out the chances")
    visitor.press("Go on to the plan")
    visitor.tick("Hide the names")
    commit(visitor)
    plan, key = visitor.save("Download the plan"), visitor.save("Download the private key")
    assert "Hugo" not in plan.read_text() and "Hugo Marsh" in key.read_text("utf-8")

    visitor.page.reload()
    visitor.give(plan, key, *examples)
    visitor.press("Carry on from plan.json")
    visitor.fill("The seed", "1 2 3")
    visitor.press(re.compile("^Draw$"))
    first = visitor.save("Download the draw")
    visitor.step("Next round")
    visitor.press("Start")
    visitor.fill("Name or code", "hugo")
    visitor.press("Add Hugo Marsh")
    export = examples[0].read_text("utf-8") + "Lena Fry,Year 7,Chess,Drama,Pottery\n"
    visitor.give(save("new-export.csv", export))
    visitor.press("Find who is new")
    assert "1 not in the last round" in visitor.text() and visitor.barriers() == []
    commit(visitor, "two dice on 1 May")
    later_key = visitor.save("Download the private key")
    second = draw(visitor, "5 6")
    asked = ["--previous", first, "--require", "serial-rule,seats-kept", "--json"]
    facts = {fact["property"]: fact for fact in cli("verify", second, *asked).json["facts"]}
    codes = dict(csv.reader(key.read_text("utf-8-sig").splitlines()))
    codes |= dict(csv.reader(later_key.read_text("utf-8-sig").splitlines()))
    changes = {"dropped out": [codes["Hugo Marsh"]], "came late": [codes["Lena Fry"]]}
    assert facts["seats-kept"]["witness"] == changes and "Lena" not in second.read_text()
    visitor.press("Go on to the lists")
    assert "Lena Fry\tChess\t1" in visitor.text() and "Hugo" not in visitor.text()
    visitor.tick("Show codes instead of names")
    assert f"{codes['Lena Fry']}\tChess" in visitor.text() and "Lena" not in visitor.text()
    visitor.choose("Round", "Round 1")
    assert "Hugo" not in visitor.text()
    visitor.press("Make the lists")
    assert codes["Hugo Marsh"] in visitor.text()


def test_a_parent_checks_a_draw_on_a_phone_and_a_forgery_is_rejected(visitor, way, save):
    instance = csr_exact.load_instance(FORM, supplies=CLUBS)
    honest = csr_exact.draw(instance, seed="7 12", seed_from="dice").certificate
    digest, path = honest["published"], save("draw.json", honest)
    visitor.page.set_viewport_size({"width": 360, "height": 700})
    visitor.page.goto(visitor.url)
    assert visitor.barriers() == []
    visitor.enter("Check a result")
    verdict = check(visitor, path, f" {digest.upper()} ", "12, 7")
    assert verdict.startswith("✓\nThis draw is confirmed")
    assert "published before anyone" in verdict.partition("What was not checked")[2]
    visitor.fill("Name or code", "ann")
    assert f"Ann Hale got {honest['assignment']['Ann Hale']}" in visitor.text(".person")
    assert 'No higher because of the number of seats in "Chess" (2)' in visitor.text(".person")
    assert visitor.barriers() == []
    assert [url for url in visitor.requests if url.endswith(".whl")] == []

    assert "not tied to what was published" in check(visitor, path)
    assert "The seed that you gave is not this file's" in check(visitor, path, digest, "7 13")
    assert "The digest that you gave is not" in check(visitor, path, "0" * 64, "7 12")
    places = list(honest["assignment"].values())
    forged = honest | {"assignment": dict(zip(instance.agents, places[::-1], strict=True))}
    assert forged != honest
    verdict = check(visitor, save("forged.json", forged), digest, "7 12")
    assert "Rejected" in verdict and "draws another outcome" in verdict and "Ann" not in verdict
    assert visitor.barriers() == []
    assert "This file cannot be checked" in check(visitor, FORM)

    signed = csr_exact.draw(instance, seed=SIGNATURE, seed_from="drand:123").certificate
    verdict = check(visitor, save("signed.json", signed), signed["published"], SIGNATURE)
    assert "is confirmed" in verdict


def test_the_first_door_by_keyboard_alone(visitor):
    page = visitor.page
    page.goto(visitor.url)

    def tab_to(text):
        for _ in range(20):
            page.keyboard.press("Tab")
            own = "document.activeElement"
            if text in page.evaluate(f"({own}.labels?.[0] ?? {own}).textContent"):
                return
        pytest.fail(f"Tab does not reach {text}")

    tab_to("For parents")
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="Check a result", level=1).wait_for()
    tab_to("Choose the result file")
    tab_to("try an example")
    page.keyboard.press("Enter")
    visitor.wait()
    assert visitor.text(":focus") == "This draw is confirmed"
    tab_to("Name or code")
    page.keyboard.type("greta")
    visitor.wait()
    assert "On the waiting list: number 1 of 3" in visitor.text(".person")


def test_a_misread_table_is_put_right_by_menus_alone(visitor, cli, save):
    table = save("p.csv", (CASES / "long-table-taken-for-grid" / "p.csv").read_bytes())
    read_tables(visitor, table)
    assert "Doubt 1" in visitor.text(".sheet") and visitor.barriers() == []
    assert visitor.page.get_by_role("button", name="Work out the chances").is_disabled()
    visitor.choose("Role of folio", "Person's name")
    visitor.choose("Role of colegio", "Option's name")
    visitor.choose("Role of preferencia_alumno", "Rank or score")
    visitor.choose("Give all 2 open columns one role", "Not used")
    assert "which numbers are better" in visitor.text(".receipt")
    visitor.choose("The numbers are", "ranks (lower is better)")
    assert '"51" ranks "8401", then "8402"' in visitor.text(".receipt")
    assert "Doubt" not in visitor.text()
    read = cli("convert", visitor.save("Download the recipe"), "--json").json
    assert read["preferences"] == {"51": ["8401", "8402"], "52": ["8402", "8401"]}
    assert read["warnings"] == []

    # The receipt follows each edit, and a wrong edit is undone as easily.
    visitor.choose("The numbers are", "scores (higher is better)")
    assert '"51" ranks "8402", then "8401"' in visitor.text(".receipt")


def test_a_conflict_names_its_smallest_change_and_more_can_be_placed(visitor, save):
    choices = save("students.csv", "Student,1st choice,2nd choice\nAnn,Maps,Kites\nBen,Maps,\n")
    seats = "Project,Seats,Min\nMaps,1,0\nKites,2,{}\nFelt,2,{}\n"
    read_tables(visitor, choices, save("projects.csv", seats.format(2, 1)))
    visitor.press("Work out the chances")
    conflict = visitor.text(".banner")
    assert "minimum of Kites" in conflict and "A smallest change that mends it" in conflict
    assert visitor.barriers() == []

    visitor.step("Files")
    visitor.give(save("projects.csv", seats.format(0, 0)))
    visitor.press("Read the tables")
    visitor.tick("Some may go without")
    visitor.press("Work out the chances")
    assert "Nothing\t0.5" in visitor.text(".profile")
    assert "1.5 of 2 students are placed, but 2 could be" in visitor.text()
    visitor.tick("Place as many as possible")
    assert "As many as possible are placed" in visitor.text()
    assert "Nothing" not in visitor.text(".profile")


def test_an_audit_names_who_could_gain_and_passes_a_sound_list(visitor, cli, save):
    swapped = "Pupil,Club\nAnn Hale,Chess\nBen Ito,Choir\nZoé Marsh,Chess\nDee Novak,Clay\n"
    read_tables(visitor, FORM, CLUBS, save("list.csv", swapped), door="Audit a list")
    visitor.press("Audit the list")
    verdict = visitor.text(".banner")
    assert "The list fails" in verdict
    assert 'Pupil "Ben Ito" gives up' in verdict and visitor.barriers() == []
    assert (
        cli("verify", visitor.save("Download its certificate"), "--require", "feasible").status == 0
    )
    visitor.step("Files")
    visitor.give(save("list.csv", (EXAMPLES / "final-list.csv").read_bytes()))
    visitor.press("Read the tables")
    visitor.press("Audit the list")
    assert "The list passes" in visitor.text(".banner")


def test_markup_in_names_is_harmless(visitor, save):
    page, dialogs = visitor.page, []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    cell = '"' + MARKUP.replace('"', '""') + '"'
    title = "<i id=planted>"
    rows = (
        f"Name,1st choice,2nd choice,{title}\n{cell},{cell},agent,x\nSecret agent,{cell},agent,y\n"
    )

    def is_text_only():
        planted = [frame.locator("#planted, img[onerror]").count() for frame in page.frames]
        return not any(planted) and MARKUP in visitor.text()

    read_tables(visitor, save("<b id=planted>.csv", rows))
    assert is_text_only() and "looks like a part of the header" in visitor.text(".doubts")
    visitor.press("It is right as it stands")
    visitor.press("Work out the chances")
    visitor.press("Go on to the plan")
    commit(visitor, MARKUP)
    assert page.locator("#planted").count() == 0
    drawn = draw(visitor, "4")
    visitor.press("Go on to the lists")
    visitor.fill("Name or code", "onerror")
    visitor.press("Show the report")
    report = page.frame_locator("iframe")
    report.get_by_text(MARKUP).first.wait_for()
    assert is_text_only() and "Secret agent" in report.locator("table").first.inner_text()
    visitor.step("Check a result")
    check(visitor, drawn)
    visitor.fill("Name or code", "img")
    assert is_text_only() and dialogs == []


def test_long_work_shows_progress_and_can_be_cancelled(visitor, save):
    read_tables(visitor, save("slow.json", SLOW_INSTANCE))
    visitor.page.get_by_role("button", name="Work out the chances").click()
    visitor.page.get_by_role("status").locator("progress[value]").wait_for()
    visitor.press("Cancel")
    assert visitor.problem == "" and "Is each column understood?" in visitor.text()
    visitor.fill("Options for each person", "1")
    assert visitor.page.locator(".receipt:not(.stale) .totals").is_visible()


def test_what_needs_highs_is_said_plainly_and_still_verifies(visitor, way, save):
    duet = EXAMPLES / "duet.json"
    read_tables(visitor, duet)
    visitor.press("Work out the chances")
    assert "Worked out exactly" in visitor.text()
    visitor.step("Check a result")
    drawn = csr_exact.draw(duet, seed="a").certificate
    assert "is confirmed" in check(visitor, save("draw.json", drawn), drawn["published"], "a")


def test_the_checks_of_a_screen_can_fail(visitor):
    visitor.page.goto(visitor.url)
    visitor.page.evaluate("document.body.append(document.createElement('button'))")
    assert [name for name, _ in visitor.barriers()] == ["button-name"]


def test_every_kind_of_certificate_verifies_when_it_is_dropped(visitor):
    visitor.enter("Check a result")
    drop = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    visitor.page.locator(".drop").wait_for()
    for path in sorted((ROOT / "certificates" / "examples").glob("*.json")):
        visitor.page.evaluate(drop, [path.name, path.read_text("utf-8")])
        visitor.wait()
        assert visitor.text("#verdict") == ""  # no verdict stands beside another file
        visitor.press(re.compile("^Check$"))
        said = visitor.page.locator("#verdict details .code").text_content()
        assert said == str(csr_exact.verify(path)) or "drand" in path.name, path.name


def test_the_policy_lets_neither_the_page_nor_python_connect_elsewhere(visitor, way):
    """The other origin is the test's own server, by its other name."""
    visitor.enter("Check a result")
    visitor.press("try an example")
    attempt = """url => new Promise((resolve) => {
        addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective));
        fetch(url).catch(() => null).then(() => setTimeout(resolve, 2000, "not stopped"));
    })"""
    scopes = [visitor.page, *visitor.page.workers]
    other = visitor.url.replace("127.0.0.1", "localhost")
    found = [scope.evaluate(attempt, other) for scope in scopes]
    assert found == ["connect-src"] * (2 if way == "exported" else 1)
    visitor.faults[:] = [fault for fault in visitor.faults if other not in fault]
