"""Measures lutrace beside its peers, and prints Markdown tables. It needs a display and apitrace."""

import argparse
import contextlib
import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for `benchmarks` and `support`

from benchmarks.measuring import HERE, Settings
from benchmarks.sections import (
    edited,
    explaining,
    image,
    irregular,
    pcsxr,
    python_recorder,
    repeated,
    scaling,
    scenes,
    startup,
    updates,
    verbs,
    viewer,
)

SECTIONS = {
    "scenes": scenes,
    "verbs": verbs,
    "updates": updates,
    "irregular": irregular,
    "edited": edited,
    "explaining": explaining,
    "pcsxr": pcsxr,
    "python": python_recorder,
    "repeated": repeated,
    "scaling": scaling,
    "image": image,
    "startup": startup,
    "viewer": viewer,
}


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, names, noun in (("--only", SECTIONS, "SECTION"), ("--scenes", scenes.FRAMES, "SCENE")):
        parser.add_argument(flag, nargs="+", choices=names, default=list(names), metavar=noun, help=", ".join(names))
    parser.add_argument("--rounds", type=int, default=5, help="runs of each command")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of frames and calls")
    parser.add_argument(
        "--workload", type=Path, default=HERE / "calls.c", help="a program with the modes load, readback and other"
    )
    options = parser.parse_args()
    if options.rounds < 1 or options.scale <= 0:
        parser.error("--rounds and --scale must be positive")
    return options


def main():
    options = arguments()
    settings = Settings(options.rounds, options.scale, options.workload.resolve(), options.scenes)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, section in SECTIONS.items():
            if name in options.only:
                section.report(settings)


if __name__ == "__main__":
    main()
