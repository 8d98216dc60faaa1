"""The Constrained Serial Rule: the fast method, and the algorithms as the paper prints them."""
