"""The types of all that passes between the page's script and Python.

Each request is checked against its type when it arrives. The script's `types.d.ts` is written from
these types by `python -m tests.web.script_types`, and a test fails if it is out of date.
"""
