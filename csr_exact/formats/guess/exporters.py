"""Ready-made recipes for programs whose exports are known by their whole header.

Each function says whether the table is its program's, and if so fills in what is known of it.
"""

import re
from itertools import takewhile

from checkers import InputError
from csr_exact.formats.files.cells import is_moment, words
from csr_exact.formats.guess.column import KNOWN, Column
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.survey import Survey, rough
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes
from csr_exact.messages.remedies import Setting

_QUALTRICS = re.compile(
    "(start|end|recorded) date|status|response (type|id|set)|ip ?address|progress|finished|"
    "duration in seconds|external (data )?reference|location (latitude|longitude|accuracy)|"
    "distribution channel|user language"
)
_QUALTRICS_SIGNS = ("progress", "finished", "response id", "response type", "distribution channel")
_TRIALS = ("Survey Preview", "Survey Test", "Spam", "Survey Preview Spam", "Imported Spam")
_TRIAL_CODES = ("1", "2", "8", "9", "12", "17", "40")
_LIME_SIGNS = re.compile(
    "submitdate|lastpage|startlanguage|date submitted|last page|start language"
)
_LIME = re.compile(
    "id|response id|seed|token|access code|startdate|datestamp|date started|date last action|"
    "ipaddr|ip address|refurl|referrer url|interviewtime|total time|(group|question) time.*"
)
_MICROSOFT = re.compile(r"(Total points|Quiz feedback|Last modified time|(Points|Feedback) - .*)")


def holds_times(column: Column) -> bool:
    return bool(column.values) and all(map(is_moment, column.distinct))


def _by_title(draft: Draft) -> dict[str, Column]:
    return {column.said: column for column in reversed(draft.columns)}


def _bracketed(codes: list[str], texts: list[str]) -> list[str]:
    """Rewrite "Question - Item" as "Question [Item]". Either part may hold a dash of its own."""
    questions: dict[str, list[int]] = {}
    codes, texts = (
        [title.replace(" \u2013 ", " - ", 1) if " - " not in title else title for title in row]
        for row in (codes, texts)
    )
    for column, (code, text) in enumerate(zip(codes, texts, strict=True)):
        if " - " in text:
            key = text.partition(" - ")[0] if code == text else re.sub("[_ .][0-9]+$", "", code)
            questions.setdefault(key, []).append(column)
    for columns in (columns for columns in questions.values() if len(columns) > 1):
        parts = zip(*(texts[column].split(" - ")[:-1] for column in columns), strict=False)
        shared = takewhile(lambda part: len(set(part)) == 1, parts)
        if question := " - ".join(part[0] for part in shared):
            for column in columns:
                texts[column] = f"{question} [{texts[column][len(question) + 3 :]}]"
    return texts


def _qualtrics_header(draft: Draft) -> bool:
    """There are up to three rows of titles: codes, texts and import IDs."""

    def is_header(cells: list[str]) -> bool:
        return sum(words(cell) in _QUALTRICS_SIGNS for cell in cells) >= 3

    rows = draft.sheet.rows[:2]
    imports = [line for line, cells in rows if "ImportId" in "".join(cells)]
    if not imports and not is_header(draft.sheet.head[0]):
        return False
    header = draft.part["header"]
    if not header[1:] and (is_header(rows[0][1]) or rows[0][0] < min(imports, default=0)):
        header = [*header, rows[0][0]]
    skipped = {"skip_line": sorted({*draft.part.get("skip_line", ()), *imports})} if imports else {}
    missing = list(dict.fromkeys([*draft.part.get("missing", ()), "-99"]))
    draft.recut(header=header, missing=missing, **skipped)
    return True


def _qualtrics(survey: Survey) -> bool:
    draft = survey.draft
    if not _qualtrics_header(draft):
        return False
    codes = draft.sheet.head[0]
    texts = [text or code for text, code in zip(draft.sheet.head[-1], codes, strict=True)]
    for column, code, text in zip(draft.columns, codes, _bracketed(codes, texts), strict=True):
        column.retitle(code if code.startswith("Recipient") else text)
        added = texts[column.index].endswith((" - Text", "Display Order"))
        if _QUALTRICS.fullmatch(words(code)) or code.startswith("Q_") or added:
            draft.give([column], "metadata", KNOWN)
        if words(code) in ("status", "response type"):
            trials = (
                _TRIAL_CODES
                if column.any_number
                else (*_TRIALS, "Offline Survey Preview", "EX Spam")
            )
            draft.give([column], "leave-out", "these are previews and spam", when=list(trials))
        if words(code) == "response id":
            survey.serial = [column]
    return True


def _limesurvey(survey: Survey) -> bool:
    """Its titles are codes, texts or both. A ranking is "Q1[1]" or "Question [Rank 1]"."""
    columns = survey.draft.columns
    codes = [words(column.title.partition(". ")[0]) for column in columns]
    if sum(bool(_LIME_SIGNS.fullmatch(code)) for code in codes) < 2:
        return False
    for column, code in zip(columns, codes, strict=True):
        column.retitle(re.sub(r"^\w+(\[\w+\])?\. (?=\S)", "", column.title))
        timing = "interviewtime" in codes[: column.index]
        if timing or _LIME_SIGNS.fullmatch(code) or _LIME.fullmatch(code):
            survey.draft.give([column], "metadata", KNOWN)
    survey.serial = [c for c in columns if codes[c.index] in ("id", "response id")][:1]
    return True


def _microsoft_forms(survey: Survey) -> bool:
    """The titles are in the form's language, but an ID and two times always come first."""
    columns = survey.draft.columns
    if len(columns) < 4 or columns[0].said != "id":
        return False
    times = list(filter(holds_times, columns[1:3]))
    if columns[1].said != "start time" and len(times) < 2:
        return False
    added = [column for column in columns if _MICROSOFT.fullmatch(column.title)]
    survey.draft.give(sorted({*columns[:2], *times, *added}), "ignore", KNOWN)
    for column in columns:  # a question with the title of a built-in column gets a number
        column.retitle(re.sub("^(Name|Email)[0-9]$", r"\1", column.title))
    survey.serial = columns[:1]
    return True


def _moodle_texts(names: list[str], columns: list[Column]) -> dict[Column, Column]:
    """Each column of ratings, and that of their texts. Users add, drop and move other columns."""
    at = {words(names[column.index]): column for column in columns}
    texts = {c: at[f"{said} text"] for said, c in at.items() if f"{said} text" in at}
    decided = any(f"{said} allocation" in at for said, c in at.items() if c in texts)
    worded = any(cell.endswith(". Choice") for c in texts.values() for cell in c.distinct)
    # In another language the second suffix differs, but the three columns still go together.
    together = all([*names, "", ""][c.index + 2].startswith(f"{names[c.index]} - ") for c in texts)
    return texts if decided or worded or together else {}


def _moodle(survey: Survey) -> bool:
    """Fair Allocation: a higher rating is better under every strategy, and 0 is never allocated."""
    draft = survey.draft
    names = [low or top for top, low in zip(draft.sheet.head[0], draft.sheet.head[-1], strict=True)]
    if not (texts := _moodle_texts(names, draft.columns)):
        return False
    # A first row with no name lists the groups that each choice is reserved for.
    (line, first) = draft.sheet.rows[0]
    ratings = sorted(column.index for column in texts)
    reserving = not any(first[: ratings[0]]) and all(
        c.cells[0] == t.cells[0] for c, t in texts.items()
    )
    if reserving:
        draft.recut(skip_line=sorted([*draft.part.get("skip_line", ()), line]))
    for column in draft.columns:
        column.retitle(names[column.index])
        if column.index in ratings:
            groups = list(filter(None, first[column.index].split(";"))) if reserving else []
            draft.give([column], "rating", KNOWN, object=column.title, only_for=groups)
        elif column.said.endswith((" text", " allocation")):
            draft.give([column], "ignore", KNOWN)
        elif column.said == "groups" or (column.said == "gruppen" and reserving):
            draft.give([column], "group", KNOWN, separator=";")
    survey.agent = [c for c in draft.columns if c.said in ("username", "anmeldename")]
    draft.part |= {"values": "scores", "forbidden_label": ["0"]}
    return True


def _hotcrp(survey: Survey) -> bool:
    """Review preferences, of all or by reviewer. No bid is 0, and -100 or less is a conflict."""
    draft = survey.draft
    at = _by_title(survey.draft)
    signs = {"first", "given name", "conflict", "expertise", "topic score", "notes"}
    if not at.keys() >= {"paper", "title", "email", "preference"} or signs.isdisjoint(at):
        return False
    survey.agent = [at["email"]]
    draft.give([at["paper"]], "object", KNOWN)
    draft.give(
        [at["preference"]], "rank", KNOWN, suffix=["X", "Y", "Z"]
    )  # the reviewer's expertise
    draft.give([at[t] for t in ("conflict",) if t in at], "forbidden", KNOWN)
    draft.give([at[t] for t in ("notes",) if t in at], "forbidden", KNOWN, when=["conflict"])
    bids = {bid.rstrip("XYZ") for bid in at["preference"].distinct}
    conflicts = sorted({"-100", *(bid for bid in bids if (rough(bid) or 0) < -100)})
    draft.part |= {"values": "scores", "blank_score": 0, "forbidden_label": conflicts}
    return True


def _easychair(survey: Survey) -> bool:
    """Its bidding.csv has a row for each bid of yes, maybe, no or conflict."""
    draft = survey.draft
    at = _by_title(survey.draft)
    if not at.keys() >= {"member", "member name", "submission", "bid"}:
        return False
    name = at["member name"]
    number = at["member"]
    survey.agent = [name, number] if len(name.distinct) < len(number.distinct) else [name]
    draft.give([at["submission"]], "object", KNOWN)
    draft.give([at["bid"]], "rank", KNOWN)
    draft.part |= {"values": "scores", "labels": {"yes": 2, "maybe": 1, "no": -1}, "blank_score": 0}
    return True


def _google_forms(survey: Survey) -> bool:
    """A timestamp comes first. A quiz adds marks such as "0 / 0" for each question."""
    columns = survey.draft.columns
    if not holds_times(columns[0]) or not any(column.question for column in columns):
        return False
    quiz = [column for column in columns if column.title.endswith(("[Score]", "[Feedback]"))]
    quiz = [c for c in quiz if all(re.fullmatch(r"(--|[0-9.]+) / [0-9]+", v) for v in c.distinct)]
    survey.draft.give([columns[0], *quiz], "ignore", KNOWN)
    return True


_EXPORTERS = {
    "Qualtrics": _qualtrics,
    "LimeSurvey": _limesurvey,
    "Microsoft Forms": _microsoft_forms,
    "Moodle Fair Allocation": _moodle,
    "HotCRP": _hotcrp,
    "EasyChair": _easychair,
    "Google Forms": _google_forms,
}
# These write every column of preferences themselves, so no other column can be an object.
WHOLLY_KNOWN = ("Moodle Fair Allocation", "HotCRP", "EasyChair")


def recognise(survey: Survey) -> None:
    """Fill in what is known of the program that wrote the table, if one is recognised."""
    draft = survey.draft
    if program := next((name for name, fill in _EXPORTERS.items() if fill(survey)), None):
        draft.part["program"] = program
        if draft.part.get("values") == "scores" and survey.flags.get("values") == "ranks":
            option = Setting("values", "ranks")
            raise InputError(reading_recipes.PROGRAM_SAYS_ORDER(option=option, program=program))
        draft.drop_unwanted_rows()
        if not draft.size:
            raise InputError(texts.ONLY_TRIALS().at(draft.where()))
