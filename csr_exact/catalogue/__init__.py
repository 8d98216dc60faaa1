"""Other mechanisms than the rule, at real sizes: to compare with, and to test code against."""
