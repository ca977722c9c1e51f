"""The command line: one module for each verb.

A verb's module has `add_arguments` and `run`. It imports numpy and the rest inside `run`, so that
`--help` stays quick. Others use `main` alone, and pytest loads `pytest_plugin`.
"""

from .main import main

__all__ = ["main"]
