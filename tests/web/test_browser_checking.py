"""The parent's and the auditor's doors in real Chromium, in both ways of running."""

import json

import pytest

import csr_exact
from tests.support import EXAMPLES, ROOT
from tests.web.client import CHECKING, PUBLISHED
from tests.web.steps import banner, check, read_tables

pytestmark = pytest.mark.browser
DRAW = CHECKING / "draw.json"
DIGEST = "42f8cf77dcb92f88f1173f0ac355b54abd049a1caa1de7d72adb9ee3560214fb"
SIGNATURE = (  # of drand quicknet's round 123
    "b75c69d0b72a5d906e854e808ba7e2accb1542ac355ae486d591aa9d43765482e26cd02df835d3546d23c4b13e0dfc92"
)
RELEASED_BYTES = 14_400_000  # what checking a draw fetched before the site had HiGHS


def check_as_published(visitor, path):
    certificate = json.loads(path.read_bytes())
    return check(visitor, path, certificate.get("published", ""), certificate.get("seed", ""))


def test_a_parent_gets_one_of_four_outcomes_on_a_phone(visitor, way, save):
    sizes = []
    visitor.page.context.on("response", lambda own: sizes.append(own.headers.get("content-length")))
    visitor.page.set_viewport_size({"width": 360, "height": 700})
    visitor.enter("Check a result")
    tone, text = check(visitor, DRAW, f'"{DIGEST.upper()}".', "7, 12, 19, 33 and 41")
    assert tone == "good" and "This draw is genuine" in text
    visitor.fill("Name or code", "Lee, Ann")
    assert visitor.text(".person").startswith("Ann Lee ") and visitor.barriers() == []
    assert [url for url in visitor.requests if url.endswith(".whl") or "noble" in url] == []
    fetched = sum(int(size or 0) for size in sizes)
    assert fetched < RELEASED_BYTES and (way == "served" or fetched > RELEASED_BYTES / 4)

    assert check(visitor, DRAW, DIGEST, "7 12 19 33 42")[0] == "bad" and visitor.barriers() == []
    assert check(visitor, DRAW, DIGEST, "7 12 or so")[0] == "unread" and visitor.barriers() == []
    assert check(visitor, EXAMPLES / "form.csv")[0] == "unread"
    tone, text = check_as_published(visitor, CHECKING / "rigged.json")
    assert tone == "open" and "think\n\nThe chances could have been chosen" in text
    assert visitor.barriers() == []
    assert check_as_published(visitor, CHECKING / "audit-tol.json")[0] == "open"

    assert check_as_published(visitor, CHECKING / "drand-forged.json")[0] == "bad"
    two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    signed = csr_exact.draw(two, seed=SIGNATURE, seed_from="drand:123").certificate
    assert check_as_published(visitor, save("signed.json", signed))[0] == "good"


def test_every_kind_of_certificate_verifies_when_it_is_dropped(visitor):
    visitor.enter("Check a result")
    for path in sorted((ROOT / "certificates" / "examples").glob("*.json")):
        visitor.drop(path)
        assert visitor.text("#verdict") == ""  # no verdict stands beside another file
        visitor.press("Check")
        said = visitor.page.locator("#verdict details .code p").last.text_content()
        assert said == str(csr_exact.verify(path)), path.name


@pytest.mark.parametrize("way", ["served"])
def test_the_first_door_by_keyboard_alone(visitor, way):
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
    assert visitor.text(":focus") == "This draw is genuine"
    tab_to("Name or code")
    page.keyboard.type("greta kohl")
    visitor.wait()
    assert "On the waiting list: number 1 of 3" in visitor.text(".person")


def test_an_audit_allows_for_rounding_and_forgets_that_with_the_list(visitor, cli):
    tables = [PUBLISHED / f"{name}.csv" for name in ("choices", "schools", "chances-2dp")]
    read_tables(visitor, *tables, door="Audit a list")
    visitor.tick("Some may go without")
    visitor.press("Audit the list")
    assert banner(visitor)[0] == "open" and visitor.barriers() == []
    visitor.press("Allow for rounding of 0.005")
    assert banner(visitor)[0] == "done"
    assert cli("verify", visitor.save("Download its proof")).status == 0

    visitor.step("Files")
    visitor.press("Remove chances-2dp.csv")
    visitor.give(PUBLISHED / "chances-rigged.csv")
    visitor.press("Read the tables")
    assert visitor.page.get_by_label("Allowance for rounding").input_value() == ""

    visitor.step("Files")
    visitor.press("Remove chances-rigged.csv")
    visitor.give(PUBLISHED / "lottery-numbers.csv", PUBLISHED / "final-list-jump3.csv")
    visitor.press("Read the tables")
    visitor.press("Audit the list")
    tone, text = banner(visitor)
    assert tone == "bad" and "3 children have a seat ahead" in text and visitor.barriers() == []


@pytest.mark.parametrize("way", ["exported"])
def test_a_download_that_is_cut_short_is_explained_and_can_be_tried_again(visitor, way, host):
    host.damaged = ".wasm"
    visitor.enter("Check a result")
    visitor.press("try an example")
    assert "did not arrive whole" in visitor.problem
    host.damaged = None
    visitor.press("Try again")
    assert banner(visitor)[0] == "good"

    # So is a library that is fetched later, and the tables are still there.
    visitor.step("Run an allocation")
    visitor.press("try an example")
    host.damaged = "flint"
    visitor.press("Work out the chances")
    assert "did not arrive whole" in visitor.problem
    host.damaged = None
    visitor.press("Try again")
    assert "Worked out exactly" in visitor.text()
    visitor.faults[:] = [fault for fault in visitor.faults if "CONTENT_LENGTH" not in fault]


@pytest.mark.parametrize("way", ["served"])
def test_the_checks_of_a_screen_can_fail(visitor, way):
    visitor.page.goto(visitor.url)
    visitor.page.evaluate("document.body.append(document.createElement('button'))")
    assert [name for name, _ in visitor.barriers()] == ["button-name"]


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
