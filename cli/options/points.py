"""Arguments that name calls and frames."""

import argparse
import re
import sys


def number(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 0, not {text!r}")
    return int(text)


def spans(text: str) -> list[range]:
    """N, A-B or A-, or several of these with commas."""
    return [span(word.strip()) for word in text.split(",")]


def span(word: str) -> range:
    match = re.fullmatch(r"([0-9]{1,18})(-([0-9]{1,18})?)?", word)
    if not match:
        raise argparse.ArgumentTypeError(f"expected N, A-B or A-, not {word!r}")
    first, dash, last = match.groups()
    if dash and not last:
        return range(int(first), sys.maxsize)
    if numbers := range(int(first), int(last or first) + 1):
        return numbers
    raise argparse.ArgumentTypeError(f"{word} ends before it starts")


def add_point(parser: argparse.ArgumentParser) -> None:
    point = parser.add_mutually_exclusive_group()
    point.add_argument("--call", type=number, metavar="N", help="after this call (the last)")
    point.add_argument("--frame", type=number, metavar="N", help="at the end of this frame")


def add_cut(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--frames", type=span, metavar="A-B", help="only these frames, after the calls that set up their state"
    )
