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

AUDIT_OPTIONS = (HTML, TOLERANCE, BUDGET, REQUIRE, LITERAL_TYPES, VIPR)
