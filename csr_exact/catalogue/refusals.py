"""A mechanism refuses, by name, whatever in an instance it cannot honour."""

from checkers import InputError, Instance
from csr_exact.messages import mechanisms as texts


class NotHonouredError(InputError):
    """The mechanism cannot honour some part of the instance. The message says which."""


def refuse_averages(instance: Instance) -> None:
    if instance.on_average:
        raise NotHonouredError(texts.ON_AVERAGE(names=sorted(instance.on_average)))


def refuse_keys(instance: Instance, *keys: str) -> None:
    """Refuse an instance that uses one of these parts of the format."""
    used = set(instance.extensions)
    if instance.or_zero:
        used.add("or_zero")
    if instance.permitted:
        used.add("permitted")
    for key in keys:
        if key in used:
            raise NotHonouredError(texts.HAS_KEY(key=key))


def refuse_several_each(instance: Instance) -> None:
    if instance.demand > 1:
        raise NotHonouredError(texts.SEVERAL_EACH())
