"""The trusted part of csr-exact: it checks proofs, never searches, and needs no other package."""

from checkers.certificate import Verdict, verify
from checkers.errors import InputError
from checkers.instance import Instance
from checkers.reader import read_instance

__all__ = ["InputError", "Instance", "Verdict", "read_instance", "verify"]
