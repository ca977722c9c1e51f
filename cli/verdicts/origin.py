"""A command line as a report tells it."""

import argparse
import sys
from collections.abc import Sequence

from ...replayer.conformance.scorecard import Suite
from ...replayer.reports.steps import Origin
from ..files.inputs import is_stream
from ..options.arguments import DEFAULT_TIMEOUT, DIFF_TERMS, LEEWAY


def origin_of(options: argparse.Namespace, inputs: Sequence[str], suite: Suite | None) -> Origin:
    """An input that could be read only once gets a name that stands for a copy."""
    names = [f"COPY-OF-INPUT-{n}" if is_stream(name) else _as_operand(name) for n, name in enumerate(inputs, 1)]
    timeout = [] if getattr(options, "timeout", None) == DEFAULT_TIMEOUT else _flags(options, "timeout")
    return Origin(
        options.words,
        dict(zip(inputs, names, strict=True)),
        second=names[1] if hasattr(options, "second") else None,
        baseline=options.baseline and _as_operand(options.baseline),
        leeway=_flags(options, *LEEWAY),
        replay=_flags(options, "allow_indirect") + timeout,
        judging=_flags(options, *DIFF_TERMS) + ([] if getattr(options, "probe", True) else ["--no-probe"]),
        suite=suite,
    )


def _as_operand(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name


def _flags(options: argparse.Namespace, *names: str) -> list[str]:
    words = []
    for name in names:
        flag, value = "--" + name.replace("_", "-"), getattr(options, name, None)
        if value is True:
            words.append(flag)
        elif isinstance(value, float):
            words += [flag, str(value).removesuffix(".0")]
        elif value:
            words += [flag, ",".join(map(_item, value))]
    return words


def _item(value: str | range) -> str:
    if isinstance(value, str):
        return value
    return f"{value.start}-{'' if value.stop == sys.maxsize else value.stop - 1}"
