"""What a visitor does on the page, in the words of its controls."""

import csv
import re

import openpyxl


def workbook(path, **sheets):
    """Each sheet is a CSV file, or the text of one."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, source in sheets.items():
        sheet = book.create_sheet(name)
        text = source if isinstance(source, str) else source.read_text("utf-8-sig")
        for row in csv.reader(text.splitlines()):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(path)
    return path


def read_tables(visitor, *paths, door="Run an allocation"):
    visitor.enter(door)
    visitor.give(*paths)
    visitor.press("Read the tables")


def start_again(visitor, *paths):
    """A new job, without loading Python again."""
    visitor.press("Start a new job")
    visitor.give(*paths)


def commit(visitor, source="the state lottery of 6 March"):
    visitor.fill("Which numbers, and when", source)
    visitor.press("Make the plan")
    return visitor.text(".notice .digest")


def draw(visitor, seed):
    visitor.press("Go on to the draw")
    visitor.fill("The numbers", seed)
    visitor.press(re.compile("^Draw$"))
    return visitor.save("Download the public result")


def check(visitor, path, digest="", seed=""):
    """The colour of the verdict, and its text."""
    visitor.give(path)
    visitor.fill("The fingerprint that was announced", digest)
    visitor.fill("The numbers that decided the draw", seed)
    visitor.press(re.compile("^Check$"))
    return banner(visitor)


def banner(visitor):
    first = visitor.page.locator(".banner").first
    return first.get_attribute("class").removeprefix("banner "), first.inner_text()


def leaving_warns(visitor):
    event = "new Event('beforeunload', {cancelable: true})"
    return not visitor.page.evaluate(f"dispatchEvent({event})")
