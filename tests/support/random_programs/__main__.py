"""Compares random programs under lutrace with an oracle. Needs no display."""

import argparse
import sys
import tempfile
from pathlib import Path

from support.native import Compiler

from .generator import FEATURES
from .oracles import ORACLES, interpreter_for
from .script import listing, parse
from .selection import seed_range


def arguments():
    parser = argparse.ArgumentParser(prog="python -m support.random_programs", description=__doc__)
    parser.add_argument("oracle", choices=ORACLES)
    parser.add_argument("programs", help="a seed, a range such as 0:2000, or a file with a printed script")
    parser.add_argument("--without", nargs="+", choices=sorted(FEATURES), default=[], metavar="FEATURE")
    parser.add_argument("--driver", choices=("softpipe", "llvmpipe"), default="softpipe")
    parser.add_argument(
        "--shrink", type=int, nargs="?", const=1, default=0, metavar="N", help="shrink N mismatches, and stop"
    )
    parser.add_argument("--print", action="store_true", help="only print the scripts")
    parser.epilog = "features: " + " ".join(sorted(FEATURES))
    return parser.parse_args()


def main():
    options = arguments()
    oracle, from_file = ORACLES[options.oracle], Path(options.programs).is_file()
    names = [options.programs] if from_file else seed_range(options.programs)

    def script(name):
        return parse(Path(name).read_text()) if from_file else oracle.script(name, options.without)

    if options.print:
        print("\n\n".join(listing(script(name)) for name in names))
        return 0
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        interpreter = interpreter_for(options.oracle, Compiler(folder))
        with oracle.compare(interpreter, oracle.verb, {"GALLIUM_DRIVER": options.driver}) as comparison:
            for name, found in zip(names, comparison.mismatches(map(script, names)), strict=True):
                if not found:
                    continue
                failures += 1
                print(f"{name}: {found}", file=sys.stderr)
                if options.shrink:
                    print(listing(comparison.shrink(script(name), found)), flush=True)
                if failures == options.shrink:
                    return 1
    print(f"{failures} mismatches in {len(names)} programs", file=sys.stderr)
    return int(failures > 0)


sys.exit(main())
