"""`csr-exact verify`."""

import argparse

from checkers import verify
from checkers.__main__ import report
from csr_exact.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--instance", metavar="FILE", help="the instance that it must be about")


def run(args: argparse.Namespace) -> int:
    instance = None if args.instance is None else common.instance_from(args)
    return report(verify(args.certificate, instance), args.certificate, as_json=args.json)
