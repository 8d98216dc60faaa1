"""A saved job opens whole, for ever. `term.csrjob` was saved by the page, in version 1."""

import base64
import json

import pytest

import csr_exact
from tests.web.client import CASES, Client

STORED = CASES / "page" / "term.csrjob"


def test_a_stored_job_has_its_tables_its_key_and_its_rounds(page):
    [file] = page.add([STORED])["jobs"]
    saved = page.ask("open_job", file=file)
    job, again = saved["job"], Client()
    again.contents = saved["contents"]
    assert (job["title"], job["date"]) == ("Oak School clubs", "2027-03-06")
    tables = job["intake"]["tables"]
    assert again.read(tables)["totals"]["basis"] == job["rounds"][0]["basis"]
    last = job["rounds"][-1]["draw"]
    assert csr_exact.verify(json.loads(again.content(last)), require="serial-rule,seats-kept")
    rows = again.results(last, job["keys"], tables, ["Year"])["everyone"]["rows"]
    assert [row[3] for row in rows if row[0] == "Greta Kohl"] == ["Year 7"]
    assert again.redraw(last, tables, job["keys"], seats=[["Chess", "9"]])["plan"]


def damaged(change):
    saved = json.loads(STORED.read_bytes())
    change(saved)
    return json.dumps(saved)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (STORED.read_bytes()[:2000], "cut short"),
        (damaged(lambda saved: saved.update(version=2)), "newer version"),
        (damaged(lambda saved: saved["contents"].popitem()), "damaged"),
        (damaged(lambda saved: saved["job"].update(rounds=[{}])), "damaged"),
        (damaged(lambda saved: saved["job"]["rounds"][0].update(plan=None, draw=None)), "damaged"),
    ],
    ids=range(5),
)
def test_a_damaged_job_gets_a_message(page, content, said):
    [file] = page.add({"my.csrjob": content})["jobs"]
    error = page.reply("open_job", file=file)["error"]
    assert error.startswith("my.csrjob: ") and said in error


def test_a_draw_that_was_changed_inside_a_job_is_not_shown(page):
    saved = json.loads(STORED.read_bytes())
    file = saved["job"]["rounds"][0]["draw"]
    drawn = json.loads(base64.b64decode(saved["contents"][file["file_id"]]))
    forged = page.file("draw.json", drawn | {"seed": "9./"})
    assert "does not pass the check" in page.reply("describe", certificate=forged)["error"]
