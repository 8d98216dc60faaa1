"""The files that the page has sent or been given, by the ids that it knows them by.

The page keeps every file, and this is only a cache: work is cancelled by ending the process, and
the page then sends again whatever is missing.
"""

import base64
import secrets
from collections.abc import Iterable, Mapping
from typing import Any

from checkers import InputError, Verdict, verify
from checkers.core import shapes
from checkers.core.jsonfile import decode, parse_json
from csr_exact.api.checking import certificate_text
from csr_exact.messages import page as texts
from csr_exact.messages import verdicts
from csr_exact.messages.message import in_file
from csr_exact.web.protocol.common import PageFile

KEPT_BYTES = 2**29
KEPT_VERDICTS = 4


class MissingDocumentError(Exception):
    """The page must repeat its request, with the files that it names."""


class Documents:
    def __init__(self) -> None:
        self._contents: dict[str, bytes] = {}
        self._verdicts: dict[str, Verdict] = {}

    def receive(self, sent: Mapping[str, str]) -> None:
        """Take in a request's files, which are in base64."""
        if sum(map(len, self._contents.values())) > KEPT_BYTES:
            self._contents.clear()
        for key, text in sent.items():
            try:
                self._contents[key] = base64.b64decode(text, validate=True)
            except ValueError:
                raise InputError(texts.NOT_BASE64()) from None

    def content(self, file: PageFile) -> bytes:
        if file["file_id"] not in self._contents:
            raise MissingDocumentError
        return self._contents[file["file_id"]]

    def contents(self, files: Iterable[PageFile]) -> dict[str, bytes]:
        """By each file's name."""
        return {file["name"]: self.content(file) for file in files}

    def data(self, file: PageFile) -> Mapping[str, Any]:
        """A JSON object. Anything else is refused, as the library would take a text for a path."""
        content = self.content(file)
        with in_file(file["name"]):
            return shapes.mapping(parse_json(decode(content)), "certificate")

    def verdict(self, file: PageFile) -> Verdict:
        """The verifier's verdict on a file, whatever that file is."""
        if file["file_id"] not in self._verdicts:
            try:
                verdict = verify(self.data(file))
            except InputError as error:
                verdict = Verdict(False, str(error), readable=False, code=verdicts.NOT_JSON.code)
            self._remember(file, verdict)
        return self._verdicts[file["file_id"]]

    def _remember(self, file: PageFile, verdict: Verdict) -> None:
        self._verdicts[file["file_id"]] = verdict
        for key in list(self._verdicts)[:-KEPT_VERDICTS]:
            del self._verdicts[key]

    def offer(self, name: str, content: str | bytes) -> PageFile:
        """A new file for the page."""
        if isinstance(content, str):
            content = content.encode("utf-8", "backslashreplace")
        key = secrets.token_hex(16)
        self._contents[key] = content
        return {"file_id": key, "name": name, "base64": base64.b64encode(content).decode()}

    def offer_certificate(self, name: str, certificate: object, verdict: Verdict) -> PageFile:
        file = self.offer(name, certificate_text(certificate))
        self._remember(file, verdict)
        return file
