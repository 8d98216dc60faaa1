"""Test other implementations of the rule against the truth."""
