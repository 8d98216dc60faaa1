"""The two ways to run the page, and a Chromium that can reach nothing else."""

import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.support import ROOT
from tests.web.client import Client
from tests.web.visitor import Visitor, running_server

AXE = ROOT / ".ci" / "web" / "node_modules" / "axe-core" / "axe.min.js"
FLAGS = (
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


@pytest.fixture
def page():
    return Client()


@pytest.fixture(scope="module")
def server():
    with running_server() as running:
        yield running


class PlainHost(SimpleHTTPRequestHandler):
    """A host that knows the types of only the oldest kinds of file, and may cut a download."""

    def guess_type(self, path):
        if path.endswith((".html", ".js", ".css", ".svg")):
            return super().guess_type(path)
        return "application/octet-stream"

    def copyfile(self, source, output):
        if self.server.damaged and self.server.damaged in self.path:
            output.write(source.read(1000))
        else:
            super().copyfile(source, output)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A folder with the static site at a sub-path. One export serves every test."""
    root = tmp_path_factory.mktemp("host")
    (root / "school").mkdir()
    command = [sys.executable, "-m", "csr_exact", "web", "--export", root / "school" / "draws"]
    subprocess.run(command, check=True, cwd=ROOT)
    return root


@pytest.fixture
def host(site):
    """While `damaged` is set, any file with that in its path is cut short."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(PlainHost, directory=site)) as running:
        running.damaged = None
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture(scope="session")
def chromium():
    """These tests are run only on request, so a missing tool fails them, and skips nothing."""
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "chromium is not on the PATH"
    assert AXE.exists(), "run: npm install --no-package-lock --prefix .ci/web"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(params=["served", "exported"])
def way(request):
    return request.param


@pytest.fixture
def url(request, way):
    if way == "served":
        return request.getfixturevalue("server").url
    return f"http://127.0.0.1:{request.getfixturevalue('host').server_port}/school/draws/"


@pytest.fixture
def visitor(url, chromium, tmp_path):
    own = Visitor(chromium, url, tmp_path, AXE.read_text("utf-8"))
    yield own
    own.page.context.close()
    assert own.faults == []
    assert [request for request in own.requests if not request.startswith(url)] == []
