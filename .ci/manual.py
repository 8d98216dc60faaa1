"""MkDocs hooks: the README as the first page, the generated references, and links into the source.

The pages in docs/ are plain Markdown, and link to files of the repository. Such a file is copied
into the site, so that the link works there too.
"""

import os
import posixpath
import re
import subprocess
import sys
from pathlib import Path

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

import csr_exact
from csr_exact.cli import GROUPS
from csr_exact.messages.voices import FLAGS, RECIPE
from csr_exact.options import reading, roles

ROOT = Path(__file__).resolve().parents[1]
LINK_OUT_OF_DOCS = re.compile(r"\]\(((?:\.\./)+[^)#]+)\)")


def table(head, rows):
    lines = []
    for row in [head, ["---"] * len(head), *rows]:
        cells = [cell.replace("|", "&#124;").replace("<", "&lt;") for cell in row]
        lines.append("| " + " | ".join(cells) + " |")
    return "\n".join(lines)


def python_reference():
    parts = ["# Python reference", "[The introduction](../api.md) says which name does what."]
    for name in csr_exact.__all__:
        value = getattr(csr_exact, name)
        parts.append(f"::: {value.__module__}.{value.__name__}")
    return parts


def help_of(command):
    words = [sys.executable, "-m", "csr_exact", command, "--help"]
    environment = os.environ | {"COLUMNS": "90"}
    return subprocess.run(words, env=environment, capture_output=True, text=True, check=True).stdout


def command_reference():
    parts = ["# Command reference"]
    for purpose, commands in GROUPS.items():
        parts.append(f"## {purpose}")
        for command in commands:
            parts += [f"### {command}", f"```text\n{help_of(command)}```"]
    parts.append("## Flags for reading tables")
    for group in reading.OPTION_GROUPS:
        options = [option for option in reading.FLAG_OPTIONS.values() if option.group == group]
        rows = [[f"`{each.flag}`", each.metavar, FLAGS.fill(each.help, {})] for each in options]
        parts += [f"### {group.capitalize()}", table(["Flag", "Value", "What it does"], rows)]
    return parts


def keys_table(options):
    rows = []
    for option in options.values():
        kind = option.kind
        if isinstance(kind, tuple):
            kind = "one of: " + ", ".join(kind)
        rows.append([f"`{option.name}`", kind, RECIPE.fill(option.help, {})])
    return table(["Key", "Value", "What it does"], rows)


def recipe_reference():
    parts = ["# Recipe reference", "[Recipes](../recipes.md) shows how to write one."]
    parts += ["## Keys at the top", keys_table(reading.KEYS)]
    parts += ["## Keys under a table", keys_table(reading.TABLE_KEYS)]
    for kind in roles.TABLES:
        rows = []
        for name, role in roles.ROLES[kind].items():
            rows.append([f"`{name}`", RECIPE.fill(role.meaning, {}), ", ".join(role.settings)])
        parts.append(f"## Roles of columns under `{kind}`")
        parts.append(table(["Role", "What the column holds", "Further keys"], rows))
    return parts


def copy_into_site(path, files, config):
    """Add a file of the repository, or a list of a folder's files, and return its new place."""
    if not path.exists():
        raise PluginError(f"a page links to {path}, which does not exist")
    place = f"source/{path.relative_to(ROOT).as_posix()}"
    if path.is_dir():
        place += "/contents.md"
        lines = [f"# {path.relative_to(ROOT).as_posix()}", ""]
        for inner in sorted(path.rglob("*")):
            if inner.is_file() and "__pycache__" not in inner.parts:
                target = copy_into_site(inner, files, config)
                link = posixpath.relpath(target, posixpath.dirname(place))
                lines.append(f"- [`{inner.relative_to(path).as_posix()}`]({link})")
        content = "\n".join(lines).encode()
    else:
        # As plain text, a browser shows it and does not download it.
        place += ".txt"
        content = path.read_bytes()
    if files.get_file_from_path(place) is None:
        files.append(File.generated(config, place, content=content))
    return place


def with_copied_sources(page, files, config):
    folder = posixpath.dirname(page.src_uri)

    def relink(match):
        path = (ROOT / "docs" / folder / match[1]).resolve()
        if path.is_relative_to(ROOT / "docs"):
            return match[0]
        return f"]({posixpath.relpath(copy_into_site(path, files, config), folder or '.')})"

    return LINK_OUT_OF_DOCS.sub(relink, page.content_string)


def on_files(files, config):
    readme = (ROOT / "README.md").read_text("utf-8")
    readme = readme.replace("](docs/", "](").replace("](LICENSE)", "](../LICENSE)")
    files.append(File.generated(config, "index.md", content=readme))
    for page in list(files.documentation_pages()):
        page.content_string = with_copied_sources(page, files, config)

    references = {
        "python": python_reference(),
        "commands": command_reference(),
        "recipe-keys": recipe_reference(),
    }
    for name, parts in references.items():
        files.append(File.generated(config, f"reference/{name}.md", content="\n\n".join(parts)))
    return files
