"""Prove or refute claims on all small instances."""
