"""The rule's certificate as one Coq file: the definitions, the proved checker, and this case."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from checkers import Instance
from checkers.core import limits
from checkers.core.errors import InputError, printable
from checkers.core.rationals import Number, number_text
from checkers.model.allocation import Allocation
from checkers.rule.serial_rule import Steps
from csr_exact.messages import commands as texts

COQ_WORK = 200_000_000
THEORY = ("Meaning", "Checker", "Algebra", "OneAgent", "Conditions", "Soundness")
_CHUNK = 200  # Coq's stack overflows on a very long list

_OPENING = """\
(** A proof about one allocation, written by csr-exact. Check it with: coqc FILE.v

    To know what is proved, read the definitions that come first, down to [guarantees], and the
    last part, from "The instance". Coq checks all that lies between. *)

"""
_LIBRARIES = (
    "Require Import String List Bool Arith NArith QArith Qminmax Lia Lqa Sorted Permutation.\n\n"
)
_CLOSING = """
Theorem the_outcome : guarantees the_instance (tabulated the_chances).
Proof. apply (checker_sound the_instance the_certificate). vm_cast_no_check (eq_refl true). Qed.

Check the_outcome.
Print Assumptions the_outcome.
"""


def check_name(path: str) -> None:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*\.v", Path(path).name):
        raise InputError(texts.BAD_COQ_NAME(name=Path(path).name).about_option("coq"))


def theory() -> str:
    # A wheel carries the folder inside the package; a checkout has it under certificates/.
    here = Path(__file__).parent
    folder = here / "theory" if (here / "theory").is_dir() else here.parents[1] / "certificates/coq"
    texts = ((folder / f"{name}.v").read_text("utf-8") for name in THEORY)
    # Libraries are loaded once and first, so that none can shadow a definition of ours.
    return _LIBRARIES + "\n".join(re.sub(r"(?m)^(From CSR|Require) .*\n", "", t) for t in texts)


def _string(name: str) -> str:
    """A Coq string. Its only escape is the doubled quote, so no name can break out of it."""
    return '"' + printable(name).replace('"', '""') + '"%string'


def _number(value: Number) -> str:
    text = number_text(value).replace("/", " # ")
    return text if text.isdigit() else f"({text})"


def _list(items: Iterable[object], separator: str = "; ") -> str:
    texts = list(map(str, items))
    parts = (separator.join(texts[n : n + _CHUNK]) for n in range(0, len(texts) or 1, _CHUNK))
    joined = " ++ ".join(f"[{part}]" for part in parts)
    return f"({joined})" if len(texts) > _CHUNK else joined


def _table(values: Mapping[int, Number]) -> str:
    return _list(f"({key}%N, {_number(value)})" for key, value in sorted(values.items()))


def _agents(instance: Instance) -> Iterator[str]:
    count = len(instance.agents)
    for agent, pace in enumerate(instance.paces):
        name = instance.agents[agent] if agent < count else instance.name_agent(agent)
        ranking = _list(_list(tie) for tie in instance.classes(agent))
        # The lottery over a permitted list keeps the first agent's pace.
        tier = instance.tiers[agent if agent < count else 0]
        yield (
            f"{{| number := {agent}; name := {_string(name)}; ranking := {ranking}%N;\n"
            f"     demand := {pace.demand}; tier := {tier}; speed := {_number(pace.speed)} |}}"
        )


def _each(name: str, kind: str, terms: Iterable[str]) -> Iterator[str]:
    """Define each term apart, and then their list. Coq reads that faster than one long term."""
    count = 0
    for count, term in enumerate(terms, 1):
        yield f"Definition {name}_{count - 1} : {kind} :=\n  {term}.\n"
    names = _list(f"{name}_{n}" for n in range(count))
    yield f"Definition the_{name}s : list {kind} := {names}.\n\n"


def translation(instance: Instance, allocation: Allocation, steps: Steps) -> Iterator[str]:
    """Yield Coq definitions of `the_instance` and `the_certificate`, whether or not it is valid."""
    instance.refuse(["ex_post"], "the proof in Coq")
    items = range(len(instance.objects) + len(instance.permitted))
    work = len(instance.listed) * len(items) * (len(instance.rows) + len(steps.times))
    limits.enforce(work, COQ_WORK, "for Coq, agents x objects x (rows + steps)")
    names = [*instance.objects, *map(instance.name_object, items[len(instance.objects) :])]
    crowds = {c: None for row in instance.rows for c, _ in row.blocks}
    crowd_names = {crowd: f"crowd_{count}" for count, crowd in enumerate(crowds)}

    yield f"\n(** * The instance, whose SHA-256 is {instance.sha256} *)\n\n"
    objects = _list((f"({o}%N, {_string(name)})" for o, name in enumerate(names)), ";\n   ")
    yield f"Definition the_objects : list (object * string) :=\n  {objects}.\n\n"
    yield from _each("agent", "agent", _agents(instance))
    yield "(** The sets of agents that rows speak of. A floor is a row with its signs changed. *)\n"
    yield from (f"Definition {n} := {_list(sorted(c))}%N.\n" for c, n in crowd_names.items())
    rows = (
        f"{{| label := {_string(row.label)}; bound := {_number(row.bound)};\n     blocks := "
        f"{_list(f'({crowd_names[crowd]}, {_table(ws)})' for crowd, ws in row.blocks)} |}}"
        for row in instance.rows
    )
    yield from _each("row", "row", rows)
    yield (
        "Definition the_instance :=\n"
        "  {| agents := the_agents; named_objects := the_objects; rows := the_rows |}.\n\n"
        "(** * The allocation: by agent, her chance of each object *)\n\n"
    )
    owns = (f"({i}%N, {_table(allocation.probabilities(i))})" for i in range(len(instance.listed)))
    yield from _each("chance", "(N * list (object * Q))", owns)
    yield "(** * The steps, which need not be read *)\n\n"
    pairs = zip(steps.times, steps.multipliers, strict=True)
    terms = (f"{{| time := {_number(t)}; multipliers := {_table(y)} |}}" for t, y in pairs)
    yield from _each("step", "step", terms)
    starts = {instance.tiers[i]: instance.paces[i].start for i in range(len(instance.agents))}
    yield (
        "Definition the_certificate :=\n  {| lotteries := the_chances; steps := the_steps;\n"
        f"     starts := {_list(_number(start) for _, start in sorted(starts.items()))}; "
        f"horizon := {_number(instance.horizon)} |}}.\n"
    )


def coq_file(instance: Instance, allocation: Allocation, steps: Steps) -> str:
    return "".join([_OPENING, theory(), *translation(instance, allocation, steps), _CLOSING])
