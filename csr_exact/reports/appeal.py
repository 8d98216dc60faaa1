"""Answer one agent's appeal, as text and as JSON."""

import textwrap

from checkers import InputError, Record
from checkers.core.rationals import number_text
from checkers.lotteries.promises import keeping_labels
from csr_exact.certificates import Json
from csr_exact.messages import reasons as texts
from csr_exact.messages.voices import KEYWORDS, Voice
from csr_exact.views import queues
from csr_exact.views.naming import subject
from csr_exact.views.person import PersonView, person_view

WIDTH = 100


def _text(view: PersonView, voice: Voice) -> str:
    paragraphs = []
    for messages in view.paragraphs:
        lines = [voice.say(message) for message in messages]
        if len(lines) == 1:  # running prose, as opposed to a line for each choice
            lines = textwrap.wrap(lines[0], WIDTH, break_long_words=False, break_on_hyphens=False)
        paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs)


def answer_appeal(record: Record, agent: str, voice: Voice = KEYWORDS) -> Json:
    """What `explain` returns."""
    if queues.has_cut_offs(record):
        return queues.explain_cut_offs(record, agent)
    view = person_view(record, agent)
    hidden: set[str] = set()
    if "round" in record.evidence:
        # The labels of the rows that keep seats may name other people.
        hidden = keeping_labels(subject(record), record.evidence["round"].keeping)
    elif not view.classes and not record.holds("near-rule"):
        raise InputError(texts.NO_OUTCOME())
    classes = [
        {
            "objects": reasons.objects,
            "share": number_text(reasons.share),
            "closed_by": [row.label for row in reasons.closed_by if row.label not in hidden],
            "text": [voice.say(line).strip() for line in reasons.lines],
        }
        for reasons in view.classes
    ]
    sha256 = subject(record).sha256
    return {"agent": agent, "sha256": sha256, "classes": classes, "text": _text(view, voice)}
