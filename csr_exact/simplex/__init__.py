"""Exact simplex methods: a general one on a tableau, and the parametric one behind the rule."""
