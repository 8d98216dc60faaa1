"""Write files whole or not at all, and never over an input."""

import json
import os
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from checkers import InputError
from csr_exact.messages import files as texts
from csr_exact.messages.message import Message

Path = str | os.PathLike[str]
ALLOCATION_SHEET = "allocation"  # the first sheet of a workbook that we write


class OutputFile(NamedTuple):
    """A file to write. Only its owner can read a `private` one."""

    path: Path
    content: str | bytes | Iterable[str]
    private: bool = False


def _refusal(message: Message, path: Path) -> InputError:
    return InputError(message.in_file(os.fspath(path)))


def _same_file(first: Path, second: Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work is done, outputs that would fail or destroy something."""
    taken = [(path, texts.OUTPUT_IS_INPUT) for path in inputs if path is not None]
    for path in outputs:
        if path is None:
            continue
        for other, complaint in taken:
            if _same_file(path, other):
                raise _refusal(complaint(), path)
        if os.path.isdir(path) or not os.path.basename(path):
            raise _refusal(texts.OUTPUT_IS_FOLDER(), path)
        if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
            raise _refusal(texts.NO_FOLDER(), path)
        taken.append((path, texts.OUTPUT_TWICE))


def make_folder(path: Path) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise _refusal(texts.CANNOT_MAKE_FOLDER(cause=error.strerror), path) from None


def _encoded(content: str | bytes | Iterable[str]) -> Iterator[bytes]:
    if isinstance(content, bytes):
        yield content
        return
    pieces = [content] if isinstance(content, str) else content
    for piece in pieces:
        yield piece.encode("utf-8", "backslashreplace")


def _scratch_beside(target: str) -> str:
    """A new name in the same folder, since a rename is atomic only within one file system."""
    return os.path.join(os.path.dirname(target), f".csr-exact-{os.urandom(6).hex()}.tmp")


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written to, and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


class _Replacement:
    """One file's new content, which waits under a scratch name until all the others are ready."""

    def __init__(self, file: OutputFile) -> None:
        self.file = file
        self.target = os.path.realpath(file.path)
        self.had_content = os.path.exists(self.target)
        self.new = _scratch_beside(self.target)
        self.old = _scratch_beside(self.target)
        self.is_prepared = False

    def prepare(self, *, keep_old: bool) -> None:
        with open(self.new, "xb") as stream:
            if self.file.private:
                os.chmod(self.new, stat.S_IRUSR | stat.S_IWUSR)
            elif self.had_content:
                shutil.copymode(self.target, self.new)
            stream.writelines(_encoded(self.file.content))
            stream.flush()
            os.fsync(stream.fileno())
        if keep_old and self.had_content:
            try:
                os.link(self.target, self.old)
            except OSError:  # not every file system has links
                shutil.copy2(self.target, self.old)
        self.is_prepared = True

    def undo(self) -> None:
        was_replaced = self.is_prepared and not os.path.exists(self.new)
        if not was_replaced:
            return
        with suppress(OSError):
            if self.had_content:
                os.replace(self.old, self.target)
            else:
                os.unlink(self.target)

    def clean_up(self) -> None:
        for scratch in (self.new, self.old):
            with suppress(OSError):
                os.unlink(scratch)


@contextmanager
def writing(path: Path, *, among_others: bool = False) -> Iterator[None]:
    """Turn a failure to write, such as a full disk, into an input error that names the file."""
    try:
        yield
    except OSError as error:
        text = texts.CANNOT_WRITE_ANY if among_others else texts.CANNOT_WRITE
        raise _refusal(text(cause=error.strerror or str(error)), path) from None


def write_together(files: Sequence[OutputFile]) -> None:
    """Replace all of these files, or none of them.

    A new list must never sit beside an old certificate. So every file is first written in full
    under another name. If a rename then fails, or Ctrl-C comes, the earlier renames are undone.
    """
    are_several = len(files) > 1
    streams = [file for file in files if _is_stream(file.path)]
    replacements = [_Replacement(file) for file in files if not _is_stream(file.path)]
    try:
        for replacement in replacements:
            with writing(replacement.file.path, among_others=are_several):
                replacement.prepare(keep_old=are_several)
        for file in streams:
            with writing(file.path, among_others=bool(replacements)), open(file.path, "wb") as out:
                out.writelines(_encoded(file.content))
        for replacement in replacements:
            with writing(replacement.file.path, among_others=are_several):
                os.replace(replacement.new, replacement.target)
    except BaseException:
        for replacement in replacements:
            replacement.undo()
        raise
    finally:
        for replacement in replacements:
            replacement.clean_up()


def write_atomically(
    path: Path, content: str | bytes | Iterable[str], *, private: bool = False
) -> None:
    write_together([OutputFile(path, content, private)])


def json_lines(data: object, indent: str = "") -> Iterator[str]:
    """JSON text in pieces, with one agent, constraint or step to a line."""
    inner = indent + " "
    if isinstance(data, dict) and _is_tall(data.values(), indent):
        for count, (key, value) in enumerate(data.items()):
            yield f"{',' if count else '{'}\n{inner}{json.dumps(key)}: "
            yield from json_lines(value, inner)
        yield f"\n{indent}}}"
    elif isinstance(data, list) and any(isinstance(value, dict) for value in data):
        for count, value in enumerate(data):
            yield f"{',' if count else '['}\n{inner}{json.dumps(value)}"
        yield f"\n{indent}]"
    else:
        yield json.dumps(data)
    if not indent:
        yield "\n"


def _is_tall(values: Iterable[object], indent: str) -> bool:
    return any(not indent or isinstance(value, dict | list) for value in values)


def write_json(path: Path, data: object) -> None:
    write_atomically(path, json_lines(data))
