"""The options that choose another mechanism than the rule."""

from csr_exact.options.commands import CommandOption

RULE = "serial-rule"
# The catalogue's names, which help must list without loading any mechanism.
MECHANISM_NAMES = (
    *(RULE, "extended-ps", "random-priority", "serial-dictatorship", "deferred-acceptance"),
    *("boston", "top-trading-cycles", "least-rank-sum", "equal-division"),
)
MECHANISM = CommandOption(
    "mechanism",
    f"print another mechanism's allocation, with no certificate: {', '.join(MECHANISM_NAMES[1:])}",
    "NAME",
    choices=MECHANISM_NAMES,
    default=RULE,
)
