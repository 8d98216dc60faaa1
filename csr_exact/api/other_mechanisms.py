"""The catalogue of mechanisms, for the front ends."""

from typing import NamedTuple

from checkers import Instance
from checkers.model.allocation import Allocation
from csr_exact.budget import Budget
from csr_exact.certificates import Json, exact_json


class OtherOutcome(NamedTuple):
    """A mechanism's `chances`, the same as JSON `data`, and a `note` on how far to trust them."""

    chances: Allocation
    data: Json
    note: str


def other_outcome(
    name: str, instance: Instance, seed: str, samples: int | None, budget: Budget
) -> OtherOutcome:
    from csr_exact.catalogue.entries import run_mechanism

    result = run_mechanism(name, instance, seed=seed, samples=samples, budget=budget)
    data: Json = {"mechanism": name, "sha256": instance.sha256, "exact": result.is_exact}
    data["allocation"] = exact_json(instance, result.chances)["allocation"]
    if not result.is_exact:
        data |= {"samples": result.samples, "seed": result.seed, "error": result.error}
    return OtherOutcome(result.chances, data, result.note)
