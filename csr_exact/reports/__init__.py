"""Certificates, rendered for people."""
