"""The organiser's door in real Chromium, served from this machine and as an exported site."""

import json
import random
import re

import openpyxl
import pytest

from csr_exact.web.assets import PAGE
from tests.support import EXAMPLES
from tests.web.client import CASES, RUNNING
from tests.web.steps import (
    check,
    commit,
    draw,
    leaving_warns,
    read_tables,
    start_again,
    workbook,
)
from tests.web.test_server import SLOW_INSTANCE

pytestmark = pytest.mark.browser
FORM, CLUBS, TUTORS = (EXAMPLES / f"{name}.csv" for name in ("form", "clubs", "tutors"))
MARKUP = '<img src=x onerror="alert(1)"></script><b id=planted>'
JARGON = re.compile(r"(?i)\b(agents?|objects?|instance|suppl(y|ies)|tiers?|she|her)\b")


def is_plain(visitor):
    return JARGON.search(visitor.text()) is None and visitor.barriers() == []


def test_a_workbook_goes_to_a_verified_draw_with_the_command_lines_digest(visitor, cli, tmp_path):
    book = workbook(tmp_path / "school.xlsx", Answers=FORM, Clubs=CLUBS, Tutors=TUTORS, Old=CLUBS)
    visitor.enter("Run an allocation")
    visitor.give(book)
    visitor.press("Remove school.xlsx (Old)")  # the other sheets stay
    visitor.fill("Title", "Oak School")
    assert is_plain(visitor)
    visitor.press("Read the tables")
    assert "4 pupils; 3 clubs" in visitor.text(".receipt") and is_plain(visitor)
    visitor.unfold("Use these settings again")
    recipe = visitor.save("Download the settings")
    visitor.press("Work out the chances")
    visitor.fill("Name or code", "marsh, zoe")
    assert "Choir\nChance: 77.8% (7 in 9)" in visitor.text(".person")
    chances = openpyxl.load_workbook(visitor.save("as a spreadsheet")).active
    assert pytest.approx(7 / 9) in list(chances.values)[-1]
    visitor.press("Show the report")
    report = visitor.page.frame_locator("iframe")
    report.get_by_text("Each pupil's chances").wait_for()
    assert report.locator("body").evaluate("origin") == "null" and is_plain(visitor)
    visitor.press("Go on to the announcement")
    digest = commit(visitor)
    [notice] = visitor.printed("Print the notice")
    assert digest in notice and "state lottery" in notice and "Oak School" in notice
    assert is_plain(visitor)

    flags = ["--commit", "--seed-from", "the state lottery of 6 March", "--json"]
    assert cli("draw", recipe, *flags).json["published"] == digest
    drawn = draw(visitor, "19, 7 and 12")
    assert drawn.name == "Oak-School-draw.json" and is_plain(visitor)
    asked = ["--published", digest, "--seed", "7 12 19", "--instance", recipe]
    assert cli("verify", drawn, *asked, "--require", "serial-rule,waiting-lists").status == 0

    visitor.press("Go on to the lists")
    assignment = json.loads(drawn.read_text())["assignment"]
    sheets = openpyxl.load_workbook(visitor.save("Download a workbook"))
    assert {row[0]: row[1] for row in list(sheets.active.values)[1:]} == assignment
    pages = visitor.printed("Print a list for each club")
    for name, club in assignment.items():
        [own] = [text for text in pages if name in text]
        assert own.startswith(f"Oak School\n{club}\n") and "choice" not in own
    assert is_plain(visitor)


def test_a_reload_or_a_slip_loses_nothing_and_a_saved_job_resumes_everything(visitor, cli, save):
    examples = [PAGE / "examples" / f"{name}.csv" for name in ("form", "clubs", "quotas")]
    visitor.enter("Run an allocation")
    visitor.give(*examples)
    visitor.press("Remove quotas.csv")
    visitor.press("Undo")
    visitor.press("Read the tables")
    assert "Year 7 in Robotics" in visitor.text(".receipt") and leaving_warns(visitor)
    visitor.press("Work out the chances")
    visitor.press("Go on to the announcement")
    visitor.tick("Hide the names")
    digest = commit(visitor, "the six main numbers of 6 March")
    visitor.fill("Day of the draw", "2027-03-06")
    visitor.reload()
    assert visitor.text(".notice .digest") == digest
    [slips] = visitor.printed("Print the slips")
    code = re.search(r"Hugo Marsh\s+Your code: (\w+)", slips)[1]
    saved = visitor.save("Save the job")
    assert saved.name.startswith("PRIVATE") and not leaving_warns(visitor)

    start_again(visitor, saved)
    visitor.fill("The numbers", "1 2 3")
    assert "3 numbers: 1, 2 and 3" in visitor.text()
    visitor.press(re.compile("^Draw$"))
    assert "sounds like 6 numbers" in visitor.problem
    visitor.fill("The numbers", "1 2 3 4 5 6")
    visitor.press(re.compile("^Draw$"))
    first = visitor.save("Download the public result")
    assert "Hugo" not in first.read_text() and code in first.read_text()

    visitor.step("Next round")
    visitor.page.get_by_label("Name or code").fill("hugo")
    visitor.page.keyboard.press("Enter")
    visitor.page.get_by_label("What Hugo Marsh does").wait_for()
    export = examples[0].read_text("utf-8") + "Lena Fry,Year 7,Chess,Drama,Pottery\n"
    visitor.give(save("form.csv", export))
    assert "1 new. 12 took part already" in visitor.text() and is_plain(visitor)
    visitor.press("Give out the seats")
    second = visitor.save("Download the public result")
    asked = ["--previous", first, "--require", "serial-rule,seats-kept"]
    assert cli("verify", second, *asked).status == 0 and "Lena" not in second.read_text()
    assert 'Came late: "Lena Fry"' in visitor.text()
    visitor.press("Go on to the lists")
    assert visitor.page.get_by_label("Day of the draw").input_value() == ""
    assert "Lena Fry\t" in visitor.text("#everyone") and "Hugo" not in visitor.text("#everyone")
    assert "Lena" not in "".join(visitor.printed("Print one list"))

    # With only the public file, the names come back as soon as the key does.
    visitor.step("Draw")
    key = visitor.save("Download the list of codes")
    start_again(visitor, second)
    assert "not been saved" in visitor.dialogs[-1] and "Lena" not in visitor.text()
    visitor.drop(key)
    assert "Lena Fry\t" in visitor.text("#everyone")

    start_again(visitor, CASES / "page" / "term.csrjob")
    assert "Oak School clubs" in visitor.text(".job") and "Greta Kohl" in visitor.text("#everyone")


def test_questions_conflicts_and_choices_are_settled_by_buttons(visitor, save):
    visitor.enter("Run an allocation")
    visitor.give(RUNNING / "f-namesake.csv", RUNNING / "clubs.csv")
    visitor.give(RUNNING / "clubs-50.csv")
    visitor.press("Yes, use it in place of clubs.csv")
    visitor.press("Read the tables")
    assert visitor.page.get_by_role("button", name="Work out the chances").is_disabled()
    assert "Mia Smith" in visitor.text(".questions") and visitor.barriers() == []
    visitor.press("Leave out line 6")
    visitor.press("They are different people")
    before = visitor.text(".receipt")
    assert "61 people" in before and "50 seats" in before
    visitor.choose("Use of First choice", "Not used")
    visitor.choose("Use of First choice", "A choice")
    assert visitor.text(".receipt") == before
    visitor.press("Work out the chances")
    assert "61 people and only 50 seats" in visitor.text(".banner") and visitor.barriers() == []
    visitor.press("Make this change")
    assert "Changed here, and not in your files" in visitor.text()
    visitor.press("Go back to the numbers in the files")
    visitor.press("Let some go without")
    assert "11 of 61 people get no place" in visitor.text()

    start_again(
        visitor,
        save("mail.csv", "Email,Called,1st choice\na@x.example,Ann,Chess\nb@x.example,Ben,Clay"),
    )
    visitor.press("Read the tables")
    visitor.choose("Use of Called", "Person's name")
    assert '"Ann" ranks' in visitor.text(".receipt")

    start_again(visitor, RUNNING / "cost.csv", RUNNING / "cost-clubs.csv")
    visitor.page.set_viewport_size({"width": 360, "height": 700})
    visitor.press("Read the tables")
    assert visitor.barriers() == []
    visitor.tick("Some may go without")
    visitor.press("Work out the chances")
    visitor.press("Place as many as possible")
    assert "7.5 more placed and 7.5 fewer first choices" in visitor.text()
    assert visitor.barriers() == []


def project_week(count):
    """Pupils who name a friend, and projects that run only with enough of them."""
    rng = random.Random(4)
    projects = ["Film", "Kites", "Garden", "Robots", "Circus", "Radio"]
    names = [f"Pupil {letter}{number}" for letter in "AB" for number in range(count // 2)]
    friends = dict(zip(names[:6], names[-6:], strict=True))
    friends |= {second: first for first, second in friends.items()}
    rows = ["Pupil,First choice,Second choice,Third choice,Friend"]
    for name in names:
        wishes = rng.sample(projects[: rng.choice((4, 6))], 3)
        rows.append(",".join([name, *wishes, friends.get(name, "")]))
    seats = "Project,Seats,Minimum\n" + "".join(f"{name},{count // 5},5\n" for name in projects)
    return "\n".join(rows), seats, friends


@pytest.mark.parametrize("way", ["exported"])
def test_a_project_week_with_friends_and_minimums_needs_only_the_site(visitor, way, cli, tmp_path):
    """The browser can reach nothing but the site's own host."""
    answers, projects, friends = project_week(40)
    read_tables(visitor, workbook(tmp_path / "week.xlsx", Answers=answers, Projects=projects))
    visitor.choose("Use of Friend", "Go together")
    visitor.unfold("More rules")
    visitor.tick("Projects may stay empty")
    visitor.press("Work out the chances")
    visitor.press("Go on to the announcement")
    digest = commit(visitor)
    first = draw(visitor, "3 1 4")
    assert any("highs" in url for url in visitor.requests)
    asked = ["--published", digest, "--seed", "1 3 4", "--require", "outcomes-feasible,near-rule"]
    assert cli("verify", first, *asked, "--tolerance", "0.05").status == 0

    visitor.step("Next round")
    visitor.fill("Name or code", "Pupil A10")
    visitor.press("Pupil A10 has left")
    visitor.tick("Draw lots again")
    visitor.tick("Let those who stay move up")
    commit(visitor, "two dice on 1 May")
    second = draw(visitor, "5 6")
    asked = ["--previous", first, "--require", "outcomes-feasible,seats-kept"]
    assert cli("verify", second, *asked).status == 0
    for path in (first, second):
        places = json.loads(path.read_text())["assignment"]
        assert all(places[name] == places[friend] for name, friend in friends.items())
        assert all(5 <= list(places.values()).count(own) <= 8 for own in places.values())


@pytest.mark.parametrize("way", ["served"])
def test_markup_in_names_is_harmless(visitor, way, save):
    page = visitor.page
    cell = '"' + MARKUP.replace('"', '""') + '"'
    rows = f"Name,1st choice,2nd choice,<i id=planted>\nAnn,{cell},agent,x\n{cell},agent,{cell},y\n"

    def is_text_only():
        planted = [frame.locator("#planted, img[onerror]").count() for frame in page.frames]
        return not any(planted) and MARKUP in visitor.text()

    read_tables(visitor, save("<b id=planted>.csv", rows))
    assert is_text_only()
    visitor.press("Work out the chances")
    visitor.press("Go on to the announcement")
    commit(visitor, MARKUP)
    visitor.fill("Title", MARKUP)
    assert MARKUP in visitor.printed("Print the slips")[0] and is_text_only()
    drawn = draw(visitor, "4")
    visitor.press("Go on to the lists")
    visitor.press("Show the report")
    page.frame_locator("iframe").get_by_text(MARKUP).first.wait_for()
    assert is_text_only()
    visitor.step("Check a result")
    check(visitor, drawn)
    assert is_text_only() and visitor.dialogs == []


def test_long_work_shows_progress_and_can_be_cancelled(visitor, save):
    read_tables(visitor, save("slow.json", SLOW_INSTANCE))
    visitor.page.get_by_role("button", name="Work out the chances").click()
    visitor.page.get_by_role("status").locator("progress[value]").wait_for()
    visitor.press("Cancel")
    assert visitor.problem == "" and "Is each column understood?" in visitor.text()
    visitor.fill("Options for each person", "1")
    assert visitor.page.locator(".receipt:not(.stale) .totals").is_visible()
