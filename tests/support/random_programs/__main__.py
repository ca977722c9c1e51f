"""Compares random programs with lutrace's fast paths on and off. Needs no display."""

import argparse
import sys
import tempfile
from pathlib import Path

from support.native import Compiler

from .comparison import MODES, Comparison
from .generator import FEATURES, generate
from .script import listing, parse
from .selection import features_left_out, seed_range


def arguments():
    parser = argparse.ArgumentParser(prog="python -m support.random_programs", description=__doc__)
    parser.add_argument("programs", help="a seed, a range such as 0:2000, or a file with a printed script")
    parser.add_argument("--mode", nargs="+", choices=MODES, default=list(MODES))
    parser.add_argument("--without", nargs="+", choices=sorted(FEATURES), default=[], metavar="FEATURE")
    parser.add_argument("--driver", choices=("softpipe", "llvmpipe"), default="softpipe")
    parser.add_argument("--shrink", action="store_true", help="shrink the first mismatch, print its script, and stop")
    parser.add_argument("--print", action="store_true", help="only print the scripts")
    parser.epilog = "features: " + " ".join(sorted(FEATURES))
    return parser.parse_args()


def main():
    options = arguments()
    from_file = Path(options.programs).is_file()
    names = [options.programs] if from_file else seed_range(options.programs)

    def script(name):
        return parse(Path(name).read_text()) if from_file else generate(name, features_left_out() + options.without)

    if options.print:
        print("\n\n".join(listing(script(name)) for name in names))
        return 0
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        interpreter = Compiler(folder).build("interpreter.c", "-lOSMesa")
        for mode in options.mode:
            comparison = Comparison(interpreter, Path(folder), mode, {"GALLIUM_DRIVER": options.driver})
            for name, found in zip(names, comparison.mismatches(map(script, names)), strict=True):
                if not found:
                    continue
                failures += 1
                print(f"{name} under {mode}: {found}", file=sys.stderr)
                if options.shrink:
                    small = comparison.shrink(script(name), found.kind)
                    print(listing(small))
                    print(next(comparison.mismatches([small])), file=sys.stderr)
                    return 1
    print(f"{failures} mismatches in {len(names)} programs under {', '.join(options.mode)}", file=sys.stderr)
    return int(failures > 0)


sys.exit(main())
