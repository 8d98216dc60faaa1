"""Translate a certificate for Coq, whether or not our own verifier accepts it."""

from collections.abc import Iterable, Mapping
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.core import shapes
from checkers.core.jsonfile import read_json
from checkers.core.rationals import read_number
from checkers.model.allocation import Allocation, read_allocation
from checkers.rule.prices import read_multipliers
from checkers.rule.serial_rule import Steps
from csr_exact.messages import commands as texts
from csr_exact.reports import coq


def read_proof(certificate: Mapping[str, Any]) -> tuple[Instance, Allocation, Steps]:
    """Read the certificate's instance, allocation and steps, without checking the proof."""
    instance = read_instance(certificate.get("instance"))
    proof = certificate
    instance.refuse(["ex_post"], "the proof in Coq")
    if certificate.get("kind") == "audit":
        verdicts = shapes.mapping(certificate.get("properties"), "properties")
        verdict = shapes.mapping(verdicts.get("serial-rule", {}), "serial-rule")
        exact = shapes.mapping(certificate.get("exact", certificate), "exact")
        # Under a tolerance, the steps are not about the submitted numbers.
        is_exact = not read_number(certificate.get("tolerance"), "tolerance")
        proof = {}
        if verdict.get("holds") is True and is_exact:
            # The verdict is about the submitted allocation; only the weights come from elsewhere.
            parts = ((certificate, "allocation"), (exact, "weights"), (verdict, "steps"))
            proof = {key: holder[key] for holder, key in parts if key in holder}
    if "steps" not in proof or "allocation" not in proof:
        raise InputError(texts.NO_PROOF_FOR_COQ())
    steps = Steps([], [])
    for entry in shapes.sequence(proof["steps"], "steps"):
        step = shapes.record(entry, "steps", ("time", "multipliers"))
        steps.times.append(read_number(step["time"], "steps"))
        steps.multipliers.append(read_multipliers(instance, step["multipliers"], "steps"))
    return instance, read_allocation(instance, proof), steps


def coq_source(certificate: str, path: str) -> Iterable[str]:
    """The text of a Coq file, to be saved at `path`, for the certificate in a file."""
    coq.check_name(path)
    return coq.coq_file(*read_proof(read_json(certificate)))
