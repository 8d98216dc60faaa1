"""`web --export`, with stand-ins for what npm and pip would fetch. test_page.py uses the real."""

import hashlib
import io
import json
import tarfile
import tempfile
import zipfile

import pytest

from csr_exact.web.site import export, libraries


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def npm_package(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(f"package/{name}")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


@pytest.fixture
def registry(monkeypatch):
    """What each package manager will fetch, with the hashes of that pinned."""
    pyodide = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
    packages = {
        "PYODIDE": dict.fromkeys([*pyodide, "pyodide-lock.json"], "x"),
        "HIGHS": {"build/highs.mjs": "", "build/highs.wasm": "", "LICENSE": "terms of HiGHS"},
        "CURVES": {
            "bls12-381.js": "import { sha256 } from '@noble/hashes/sha2.js';",
            "unused.js": "",
            "LICENSE": "terms of the curves",
        },
        "HASHES": {"sha2.js": "", "LICENSE": "terms of the hashes"},
        "LICENCE_TEXTS": {
            f"licenses/{name}.json": json.dumps({"licenseText": f"terms of {name}"})
            for name in ("MPL-2.0", "Python-2.0")
        },
    }
    wheel = io.BytesIO()
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("one-1.dist-info/licenses/LICENSE", "terms of the wheel")
    served = {
        "npm": {name: npm_package(files) for name, files in packages.items()},
        "pip": {"one.whl": wheel.getvalue()},
    }
    pins = {
        name: libraries.Pin(name, hashlib.sha256(content).hexdigest())
        for name, content in (served["npm"] | served["pip"]).items()
    }
    for name in packages:
        monkeypatch.setattr(libraries, name, pins[name])
    monkeypatch.setattr(libraries, "NPM_PACKAGES", [pins[name] for name in packages])
    monkeypatch.setattr(libraries, "WHEELS", {"one": pins["one.whl"]})
    monkeypatch.setattr(libraries, "_download", lambda command, tool: served[tool])
    monkeypatch.setattr(libraries.shutil, "which", lambda name: name)
    monkeypatch.setattr(export, "_UNUSED", export._UNUSED | {"formats", "theorems", "integer"})
    return served


def test_an_export_lists_its_files_and_replaces_an_earlier_one(cli, registry, tmp_path):
    site = tmp_path / "site"
    size = cli("web", "--export", site, "--json").json["bytes"]
    first, manifest = contents(site), json.loads((site / "runtime.json").read_text())
    assert {site / name for name in manifest["files"]} == first.keys()
    assert size == sum(map(len, first.values()))
    assert "checkers/certificate.py" in zipfile.ZipFile(site / manifest["sources"]).namelist()
    (site / "main.js").write_text("old")
    for litter in (".DS_Store", "wheels/.DS_Store", "Thumbs.db", "._main.js"):
        (site / litter).write_text("left by a file manager")
    assert cli("web", "--export", site).status == 0
    assert contents(tmp_path) == first


@pytest.mark.parametrize("source", ["npm", "pip"])
def test_a_download_with_another_hash_leaves_the_site_as_it_was(cli, registry, tmp_path, source):
    cli("web", "--export", "site")
    before = contents(tmp_path)
    registry[source] = {name: content + b"!" for name, content in registry[source].items()}
    run = cli("web", "--export", "site")
    assert run.status == 2 and "SHA-256" in run.err and contents(tmp_path) == before


@pytest.mark.parametrize("exported_before", [False, True])
def test_a_folder_with_other_files_is_left_alone(cli, registry, tmp_path, exported_before):
    if exported_before:
        cli("web", "--export", "site")
    (tmp_path / "site" / "wheels").mkdir(parents=True, exist_ok=True)
    (tmp_path / "site" / "wheels" / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    run = cli("web", "--export", "site")
    assert run.status == 2 and "notes.txt" in run.err and contents(tmp_path) == before


def test_what_stands_in_the_way_gets_a_message(cli, save, monkeypatch):
    assert "This is a file" in cli("web", "--export", save("site", "")).err
    assert "does not exist" in cli("web", "--export", "no/site").err
    monkeypatch.setenv("PATH", "")
    assert "npm, which is not installed" in cli("web", "--export", "new").err
    save("npm", "#!/bin/sh\necho no network >&2; exit 1").chmod(0o755)
    monkeypatch.setenv("PATH", str(save("site", "").parent))
    run = cli("web", "--export", "new")
    assert run.status == 2 and "no network" in run.err


def test_the_site_has_the_licence_of_each_part_and_only_the_scripts_in_use(cli, registry, tmp_path):
    cli("web", "--export", "site")
    licences = (tmp_path / "site" / "licences.txt").read_text("utf-8-sig")
    for part in ("HiGHS", "the curves", "the hashes", "MPL-2.0", "Python-2.0", "the wheel"):
        assert f"terms of {part}" in licences
    assert "The csr-exact authors" in licences
    curves = tmp_path / "site" / "noble" / "curves"
    assert [path.name for path in curves.iterdir()] == ["bls12-381.js"]
    assert "from '../../noble/hashes/sha2.js'" in (curves / "bls12-381.js").read_text()


def test_the_site_is_not_made_inside_a_private_folder(cli, registry, tmp_path, monkeypatch):
    """On Windows, it would keep the permissions of a folder that `tempfile` made."""
    monkeypatch.delattr(tempfile, "mkdtemp")
    assert cli("web", "--export", "site").status == 0
    (tmp_path / "plain").mkdir()
    assert (tmp_path / "site").stat().st_mode == (tmp_path / "plain").stat().st_mode
