"""The options of `audit`."""

from csr_exact.options.commands import BUDGET, HTML, TOLERANCE, CommandOption, flag_only
from csr_exact.properties import DEFAULT_REQUIRED, OUTCOMES

REQUIRE = CommandOption(
    "require",
    "what must hold for exit status 0: properties from the list below, or your own axiom as "
    f"MODULE:NAME (default: {','.join(DEFAULT_REQUIRED)}, and for a lottery {OUTCOMES})",
    "PROPERTY,...",
    "What must hold",
    repeated=True,
    is_keyword=False,
)
LITERAL_TYPES = CommandOption("literal_types", "let every row split types, even if it cannot bind")
VIPR = flag_only("vipr", "write the efficiency proof in the VIPR 1.0 format", "FILE")
SCORES = CommandOption("scores", "each agent's score for each object, for best-total-score", "FILE")
DRAWN = CommandOption("drawn", "the number that was drawn from a numbered list", "NUMBER")
SEATED = CommandOption("seated", "the final list that this number is said to have given", "FILE")
# For `lottery`.
NUMBERED = flag_only("numbered", "write a numbered list of equally likely outcomes", "FILE")
NUMBERS = CommandOption(
    "numbers", "how many outcomes that list has (default: 1000)", "N", parse=int, default=1_000
)

AUDIT_OPTIONS = (HTML, TOLERANCE, BUDGET, REQUIRE, SCORES, DRAWN, SEATED, LITERAL_TYPES, VIPR)
