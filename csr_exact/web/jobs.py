"""Open a saved job. The script writes one by itself, in the form of `protocol/saved.py`."""

import base64
import json
import re
from collections.abc import Iterator
from typing import cast

from checkers import InputError
from checkers.core.jsonfile import decode
from csr_exact.messages import page as texts
from csr_exact.messages.message import in_file, message_of
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.checks import check_type
from csr_exact.web.protocol.requests import FileRequest
from csr_exact.web.protocol.saved import FORMAT, VERSION, SavedJob

_OPENING = re.compile(rb'"format"\s*:\s*"%b"' % FORMAT.encode())


def is_job(content: bytes) -> bool:
    """It goes by the file's start alone, so that a job which was cut short is still known."""
    return _OPENING.search(content[:200]) is not None


def _file_ids(data: object) -> Iterator[str]:
    if isinstance(data, dict) and data.keys() == {"file_id", "name"}:
        yield str(data["file_id"])
    elif isinstance(data, dict):
        yield from _file_ids(list(data.values()))
    elif isinstance(data, list):
        for item in data:
            yield from _file_ids(item)


def _checked(content: bytes) -> SavedJob:
    try:
        data = json.loads(decode(content))
    except (ValueError, RecursionError):
        raise InputError(texts.JOB_DAMAGED()) from None
    version = data.get("version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise InputError(texts.JOB_TOO_NEW())
    try:
        check_type(data, SavedJob, "job")
    except InputError as error:
        raise InputError(texts.JOB_DAMAGED().with_details(message_of(error))) from None
    saved = cast(SavedJob, data)
    try:
        for file_id in _file_ids(saved["job"]):
            base64.b64decode(saved["contents"][file_id], validate=True)
    except (KeyError, ValueError):
        raise InputError(texts.JOB_DAMAGED()) from None
    if any(not (own["plan"] or own["draw"]) for own in saved["job"]["rounds"]):
        raise InputError(texts.JOB_DAMAGED())
    return saved


def open_job(call: PageCall, request: FileRequest) -> SavedJob:
    """The job, once it is known to be whole. Its certificates are verified when they are shown."""
    file = request["file"]
    with in_file(file["name"]):
        return _checked(call.documents.content(file))
