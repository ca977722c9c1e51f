"""Runs `lutrace conformance` on each fault of the mutation driver, and holds what it says against findings.toml."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for `mutation` and `support`

from mutation.building import build
from mutation.faults import FAULTS

LABELS = tomllib.loads(Path(__file__).with_name("findings.toml").read_text())
LEAST_EXPLAINED = 0.8


def groups_for(library, fault):
    command = [sys.executable, "-m", "lutrace", "conformance", "--driver", f"osmesa:{library}", "--json", "-"]
    done = subprocess.run(command, env=os.environ | {"FAULT": fault}, capture_output=True, text=True, timeout=600)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)["groups"]


def judged(fault, groups):
    """Whether the fault was noticed and explained, and what was said of it that has no label."""
    labels = LABELS.get(fault, {})
    said = {group["cause"] or group["pattern"] for group in groups} - {None}
    explaining = set(labels.get("explains", ()))
    return bool(groups), bool(said & explaining), sorted(said - explaining - set(labels.get("describes", ())))


def main():
    names = [fault.name for fault in FAULTS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", metavar="FAULT", default=names)
    chosen = parser.parse_args().faults
    if unknown := set(chosen) - set(names):
        parser.error(f"no such fault: {', '.join(sorted(unknown))}")
    results = []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        library = build(folder)
        for fault, groups in zip(chosen, pool.map(lambda fault: groups_for(library, fault), chosen), strict=True):
            noticed, explained, unlabelled = result = judged(fault, groups)
            print(f"{fault}: {'explained' if explained else 'noticed' if noticed else 'MISSED'}", flush=True)
            for text in unlabelled:
                print(f"  NOT KNOWN TO BE TRUE: {text}")
            results.append(result)
    noticed, explained, doubtful = (sum(map(bool, column)) for column in zip(*results, strict=True))
    print(f"\nOf {len(chosen)} faults: {noticed} noticed, {explained} explained, {doubtful} with an unlabelled finding")
    return noticed < len(chosen) or explained < LEAST_EXPLAINED * len(chosen) or doubtful > 0


if __name__ == "__main__":
    sys.exit(main())
