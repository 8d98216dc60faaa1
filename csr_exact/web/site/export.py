"""Write the page as a static site, in which Python runs in the browser."""

import hashlib
import io
import json
import os
import secrets
import shutil
import zipfile
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import checkers
import csr_exact
from checkers import InputError
from csr_exact.messages import page as texts
from csr_exact.web.assets import page_files
from csr_exact.web.site.libraries import SiteFiles, fetch_libraries

MANIFEST = "runtime.json"
_UNUSED = {"__pycache__", "page", "cli", "claims", "experiments", "fuzzing"}
# What a file manager leaves in any folder that it has shown.
_LITTER = {".ds_store", "thumbs.db", "desktop.ini", ".directory"}


def _sources() -> bytes:
    """This package and the checkers, as an archive that depends on their content alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for package in (checkers, csr_exact):
            root = Path(package.__path__[0])
            for path in sorted(root.rglob("*")):
                name = path.relative_to(root.parent)
                if path.is_file() and _UNUSED.isdisjoint(name.parts):
                    entry = zipfile.ZipInfo(name.as_posix())
                    archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _own_licence() -> str:
    checkout = Path(csr_exact.__path__[0]).with_name("LICENSE")
    if checkout.with_name("pyproject.toml").exists():
        return checkout.read_text("utf-8")
    return metadata.distribution("csr-exact").read_text("licenses/LICENSE") or "MIT"


def _licence_page(licences: Mapping[str, str]) -> bytes:
    parts = ["This site holds the following software, each part under its own licence."]
    parts.append("\n".join(f"- {name}" for name in licences))
    for name, text in licences.items():
        parts.append(f"{'=' * 80}\n{name}\n{'=' * 80}\n\n{text}")
    # The byte order mark tells a browser the encoding, which a host seldom states for plain text.
    return "\n\n".join(parts).encode("utf-8-sig")


def _site() -> SiteFiles:
    libraries = fetch_libraries()
    sources = _sources()
    # The name changes with the content, so that no cache serves an older version.
    archive = f"csr-exact-{hashlib.sha256(sources).hexdigest()[:12]}.zip"
    fetched_later = {**libraries.files, archive: sources}
    licences = {f"csr-exact {csr_exact.__version__}": _own_licence(), **libraries.licences}
    files = {**page_files(), **fetched_later, "licences.txt": _licence_page(licences)}
    manifest = {
        "csr-exact": csr_exact.__version__,
        "local": False,
        "sources": archive,
        "wheels": libraries.wheels,
        # A host may change the line ends of a text file, so only the others have a known size.
        "sizes": {
            name: len(content)
            for name, content in fetched_later.items()
            if not name.endswith((".js", ".json"))
        },
        "files": [*files, MANIFEST],
    }
    return {**files, MANIFEST: json.dumps(manifest, indent=1).encode()}


def _is_litter(path: Path) -> bool:
    return path.name.lower() in _LITTER or path.name.startswith("._")


def _check_replaceable(folder: Path, shown: str) -> None:
    """A folder may be replaced only if an export wrote every file in it."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(texts.NOT_A_FOLDER().in_file(shown))
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        own = set(manifest["files"]) if "csr-exact" in manifest else set()
    except (OSError, ValueError, TypeError, KeyError):
        own = set()
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        is_folder = path.is_dir() and not path.is_symlink()
        if not is_folder and name not in own and not _is_litter(path):
            raise InputError(texts.FOLDER_IN_USE(name=name).in_file(shown))


def _replace(folder: Path, files: SiteFiles, shown: str) -> None:
    # Not `tempfile`: on Windows, whatever is made in its folders stays private to this user, and
    # a web server could not read the site.
    scratch = folder.with_name(f".csr-exact-{secrets.token_hex(6)}")
    new = scratch / "new"
    old = scratch / "old"
    scratch.mkdir()
    try:
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        _check_replaceable(folder, shown)  # again, as the downloads took time
        if folder.exists():
            folder.rename(old)
        new.rename(folder)
    finally:
        if old.exists() and not folder.exists():
            old.rename(folder)
        shutil.rmtree(scratch, ignore_errors=True)


def export_site(destination: str) -> int:
    """Write the site whole or not at all, and give its size in bytes."""
    folder = Path(os.path.realpath(destination))
    try:
        _check_replaceable(folder, destination)
        if not folder.parent.is_dir():
            raise InputError(texts.NO_PARENT_FOLDER().in_file(destination))
        files = _site()
        _replace(folder, files, destination)
    except OSError as error:
        message = texts.SITE_NOT_WRITTEN(cause=error.strerror or type(error).__name__)
        raise InputError(message.in_file(destination)) from None
    return sum(map(len, files.values()))
