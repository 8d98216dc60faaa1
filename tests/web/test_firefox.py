"""A parent's check in Firefox, driven by Marionette."""

import shutil
import socket

import pytest

from tests.web.client import CHECKING
from tests.web.test_browser_checking import DIGEST, DRAW

pytestmark = pytest.mark.browser
SECONDS = 120


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    from marionette_driver.marionette import Marionette

    path = shutil.which("firefox-esr") or shutil.which("firefox")
    assert path, "firefox is not on the PATH"
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folder = tmp_path_factory.mktemp("firefox")
    # No name is looked up, so Firefox can reach nothing but the test's own servers.
    settings = {"prefs": {"network.dns.disabled": True}, "gecko_log": str(folder / "log")}
    browser = Marionette(bin=path, port=port, headless=True, workspace=str(folder), **settings)
    browser.start_session()
    browser.timeout.implicit = SECONDS
    yield browser
    browser.quit(in_app=False, clean=True)
    browser.cleanup()


def test_a_parent_checks_a_draw_and_a_forged_signature(firefox, url):
    def find(selector):
        return firefox.find_element("css selector", selector)

    def outcome(path):
        find("input[type=file]").send_keys(str(path))
        firefox.find_element("xpath", f"//b[text()='{path.name}']")
        find("button[type=submit]").click()
        return find("#verdict h2").text

    firefox.navigate(f"{url}#check")
    digest, seed = firefox.find_elements("css selector", ".field input")[:2]
    digest.send_keys(DIGEST)
    seed.send_keys("7, 12, 19, 33 and 41")
    assert outcome(DRAW) == "This draw is genuine"
    find("input[type=search]").send_keys("Lee, Ann")
    assert firefox.find_element("xpath", "//*[@class='person']/h3[starts-with(., 'Ann Lee ')]")
    assert outcome(CHECKING / "drand-forged.json") == "This is not genuine"
    assert "signature" in find("#verdict").text
