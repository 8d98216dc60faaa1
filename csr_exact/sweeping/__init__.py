"""The rule as a function of one bound."""
