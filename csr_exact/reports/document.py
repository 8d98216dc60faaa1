"""The frame of a self-contained web page."""

from collections.abc import Iterable
from importlib.resources import files

from csr_exact import html

# The page loads nothing, whatever a name in it may say.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def document(title: str, parts: Iterable[str]) -> str:
    """A whole page of these parts, which are HTML, with our style and script inside it."""
    style = files(__package__).joinpath("page.css").read_text("utf-8")
    script = files(__package__).joinpath("page.js").read_text("utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{html.text(title)}</title>\n<style>\n{style}</style></head><body>\n"
        + "\n".join(filter(None, parts))
        + f"\n<script>\n{script}</script></body></html>\n"
    )
