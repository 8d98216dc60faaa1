"""`csr-exact verify`."""

import argparse
from dataclasses import replace

from checkers import InputError, Verdict, verify
from checkers.__main__ import report
from checkers.errors import quote
from checkers.jsonfile import read_json
from checkers.shapes import mapping
from csr_exact.cli import common
from csr_exact.formats.output import check_outputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--instance", metavar="FILE", help="the instance that it must be about")
    parser.add_argument("--published", metavar="DIGEST", help="the digest that a draw must have")
    parser.add_argument("--seed", metavar="TEXT", help="the seed that a draw must have")
    common.add_html(parser)
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    check_outputs([args.html], [args.certificate, *common.instance_files(args)])
    try:
        instance = None if args.instance is None else common.instance_from(args)
    except InputError as error:
        return report(Verdict(False, str(error), readable=False), None, as_json=args.json)
    try:
        certificate = mapping(read_json(args.certificate), "certificate")
    except InputError as error:
        verdict = Verdict(False, str(error), readable=False)
    else:
        verdict = verify(certificate, instance)
        for key in ("published", "seed"):
            if verdict.valid and getattr(args, key) not in (None, certificate.get(key)):
                own = (
                    f"its own is {quote(certificate[key])}"
                    if key in certificate
                    else "it is no draw"
                )
                verdict = replace(verdict, valid=False, message=f"--{key} does not match: {own}")
        if verdict.readable:
            common.write_page(args, certificate, verdict)
    return report(verdict, args.certificate, as_json=args.json)
