"""The command line. Others use `main` alone, and pytest loads `pytest_plugin`."""

from .main import main

__all__ = ["main"]
