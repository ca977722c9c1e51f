"""Completion scripts for shells."""

import argparse
import re
from collections.abc import Iterable

import shtab

from ...replayer.drivers.backends import LOCAL_DRIVERS
from .arguments import RECORDED

_TAKE_RECORDED = ("check", "shrink", "view")
# In these shells, shtab's scripts offer nothing for a second trace.
_REPAIRS = {"zsh": (r'"\(\*\)::?', '"*:'), "tcsh": (r"'p/\*/\(\)/'", "'p/*/f/'")}


def script(parser: argparse.ArgumentParser, verbs: Iterable[argparse.ArgumentParser], shell: str) -> str:
    """Spoils the parser for parsing: a driver's name is offered from a list, but need not be in it."""
    for verb in verbs:
        drivers = ["reference", *LOCAL_DRIVERS]
        if verb.prog.split()[-1] in _TAKE_RECORDED or shell == "tcsh":  # which has one list for a flag
            drivers.append(RECORDED)
        for action in verb._actions:
            if action.metavar == "D":
                action.choices = drivers
            elif action.dest == "emulate":
                action.choices = ["auto", "on", "off"]
            elif not action.option_strings or str(action.metavar).startswith("FILE"):
                vars(action)["complete"] = shtab.FILE
    text = shtab.complete(parser, shell)
    return re.sub(*_REPAIRS[shell], text) if shell in _REPAIRS else text
