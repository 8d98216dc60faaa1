"""The files that the page has sent or been given, by the ids that it knows them by.

The page keeps every file, and this is only a cache: work is cancelled by ending the process, and
the page then sends again whatever is missing.
"""

import base64
import secrets
from collections.abc import Mapping
from typing import Any

from checkers import InputError, Verdict
from checkers.core import shapes
from checkers.core.jsonfile import decode, parse_json
from csr_exact.certificates import Json, require_valid
from csr_exact.messages.message import in_file
from csr_exact.output import json_lines

KEPT_BYTES, KEPT_VERDICTS = 2**29, 3
Document = Mapping[str, str]  # its "id" and its "name", which is never a path


class MissingDocumentError(Exception):
    """The page must repeat its request, with the files that it names."""


class Documents:
    def __init__(self) -> None:
        self._contents: dict[str, bytes] = {}
        self._verdicts: dict[str, Verdict] = {}

    def receive(self, sent: Mapping[str, Any]) -> None:
        """Take in a request's files, which are in base64."""
        if sum(map(len, self._contents.values())) > KEPT_BYTES:
            self._contents.clear()
        for key, text in sent.items():
            try:
                self._contents[key] = base64.b64decode(text, validate=True)
            except (TypeError, ValueError):
                raise InputError("a file was not sent in base64") from None

    def content(self, document: Document) -> bytes:
        key = shapes.name(shapes.record(document, "file", ("id", "name"))["id"], "id")
        if key not in self._contents:
            raise MissingDocumentError
        return self._contents[key]

    def data(self, document: Document) -> Mapping[str, Any]:
        """A JSON object. Anything else is refused, as the library would take a text for a path."""
        content = self.content(document)
        with in_file(document["name"]):
            return shapes.mapping(parse_json(decode(content)), "certificate")

    def verdict(self, document: Document) -> Verdict:
        """The verdict on a valid certificate. Any other raises an error."""
        if document["id"] not in self._verdicts:
            self.remember(document, require_valid(self.data(document)))
        return self._verdicts[document["id"]]

    def remember(self, document: Document, verdict: Verdict) -> None:
        self._verdicts[document["id"]] = verdict
        for key in list(self._verdicts)[:-KEPT_VERDICTS]:
            del self._verdicts[key]

    def offer(self, name: str, content: str | bytes) -> Json:
        """A new file for the page."""
        if isinstance(content, str):
            content = content.encode("utf-8", "backslashreplace")
        self._contents[key := secrets.token_hex(16)] = content
        return {"id": key, "name": name, "base64": base64.b64encode(content).decode()}

    def offer_json(self, name: str, data: object, verdict: Verdict | None = None) -> Json:
        document = self.offer(name, "".join(json_lines(data)))
        if verdict is not None:
            self.remember(document, verdict)
        return document
