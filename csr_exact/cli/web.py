"""`csr-exact web`."""

import argparse
import json
import sys
import threading
import webbrowser
from contextlib import suppress

from checkers import InputError
from checkers.core.errors import printable
from csr_exact.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", metavar="N", type=int, help="the port to listen on (default: any that is free)")
    add("--no-browser", action="store_true", help="only print the address")
    add(
        "--export",
        metavar="FOLDER",
        help="write a static site instead, in which Python runs in the browser; needs npm and pip",
    )


def _export(args: argparse.Namespace) -> int:
    from csr_exact.web.site.export import export_site

    if args.port is not None:
        raise InputError("--port does not apply: --export starts no server")
    if not args.export:
        raise InputError("--export: name a folder")
    size = export_site(args.export)
    if args.json:
        common.print_json({"folder": args.export, "bytes": size})
    else:
        print(
            f"Wrote {printable(args.export)}: {size / 10**6:.1f} MB, for any host of static files"
        )
    return 0


def run(args: argparse.Namespace) -> int:
    if args.export is not None:
        return _export(args)
    from csr_exact.web.server import serve

    if not 0 <= (port := args.port or 0) < 2**16:
        raise InputError("--port: expected a number from 0 to 65535")

    def announce(url: str) -> None:
        print(json.dumps({"url": url}) if args.json else url, flush=True)
        print("Open this address in a browser on this machine. Ctrl-C stops.", file=sys.stderr)
        if not args.no_browser:
            # With some browsers, this returns only when the browser is closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(port, announce)
    return 0
