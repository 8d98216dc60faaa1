"""Someone who uses the page, by its labels alone; and the server that she visits."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from typing import NamedTuple

from tests.support import ROOT

PATIENCE = 120_000  # ms; Python starts slowly in a browser on a busy machine

DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files) {
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


class Server(NamedTuple):
    url: str
    process: subprocess.Popen


@contextmanager
def running_server(*flags):
    command = [sys.executable, "-m", "csr_exact", "web", "--no-browser", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            yield Server(process.stdout.readline().strip(), process)
        finally:
            process.send_signal(signal.SIGINT)


class Visitor:
    def __init__(self, browser, url, folder, axe):
        self.url, self.folder, self.axe = url, folder, axe
        self.requests, self.faults = [], []
        context = browser.new_context(viewport={"width": 1280, "height": 800})
        context.set_default_timeout(PATIENCE)
        context.on("request", lambda r: r.url.startswith("blob:") or self.requests.append(r.url))
        context.route(lambda other: not other.startswith(url), lambda route: route.abort())
        self.page = page = context.new_page()
        self.dialogs = []
        page.on("dialog", lambda dialog: (self.dialogs.append(dialog.message), dialog.accept()))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))

    def enter(self, door):
        self.page.goto(self.url)
        self.page.get_by_role("main").get_by_role("link", name=door).click()
        self.page.locator("[aria-current]", has_text=door).wait_for()

    def wait(self):
        self.page.locator("body:not([data-busy])").wait_for()

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()
        self.wait()

    def step(self, label):
        """Go to a step, or to another door."""
        self.page.get_by_role("navigation").get_by_text(label, exact=True).click()
        self.page.locator("[aria-current]", has_text=label).wait_for()
        self.wait()

    def unfold(self, summary):
        self.page.locator("summary", has_text=summary).first.click()

    def give(self, *paths):
        self.page.locator("input[type=file]").set_input_files(paths)
        self.wait()

    def fill(self, label, text):
        box = self.page.get_by_label(label).first
        box.fill(text)
        box.blur()
        self.wait()

    def choose(self, label, option):
        self.page.get_by_label(label, exact=label.startswith("Use of")).select_option(label=option)
        self.wait()

    def tick(self, label):
        self.page.get_by_label(label).locator("visible=true").first.click()
        self.wait()

    def reload(self):
        self.page.reload()
        self.page.locator("header").wait_for()
        self.wait()

    def drop(self, *paths):
        """Drop files on the page, wherever it is."""
        files = [[path.name, list(path.read_bytes())] for path in paths]
        self.page.evaluate(DROP, files)
        self.wait()

    def printed(self, label):
        """What a button puts on paper: the text of each page."""
        self.page.evaluate("window.print = () => {}; 0")
        self.press(label)
        self.page.emulate_media(media="print")
        assert not self.page.get_by_role("main").is_visible()
        pages = self.page.locator("#paper > *").all_inner_texts()
        self.page.emulate_media(media="screen")
        return pages

    def save(self, label):
        with self.page.expect_download() as started:
            self.press(label)
        started.value.save_as(path := self.folder / started.value.suggested_filename)
        return path

    def text(self, selector="main"):
        return self.page.locator(selector).first.inner_text()

    @property
    def problem(self):
        return self.page.locator("#status").get_by_role("alert").inner_text()

    def barriers(self):
        """What axe-core finds to be serious or critical on this screen, and any sideways scroll."""
        self.page.evaluate(self.axe)
        # axe-core fetches style sheets unless told not to, and cannot enter a sandbox.
        found = self.page.evaluate("axe.run({preload: false, iframes: false})")["violations"]
        serious = [v for v in found if v["impact"] in ("serious", "critical")]
        wide = self.page.evaluate("document.documentElement.scrollWidth > innerWidth")
        return [(v["id"], v["nodes"][0]["html"]) for v in serious] + ["too wide"] * wide
