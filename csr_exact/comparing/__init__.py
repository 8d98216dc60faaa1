"""Compare the rule with other mechanisms, and with itself after a change."""
