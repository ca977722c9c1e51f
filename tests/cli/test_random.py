import json
import re

import pytest

import lutrace
from lutrace.cli.verbs.conformance import _write_failures
from lutrace.replayer.compare.report import Difference, Report
from lutrace.replayer.conformance.suite import random_suite
from lutrace.replayer.drivers.process import LiveDriver
from support import REAL_DRIVER, cli

FAILING = "--random", "1", "--seed", "431"  # a sequence that the faulty driver fails


def test_a_fresh_seed_is_printed_and_repeats_the_run(tmp_path):
    done = cli("conformance", "--driver", "reference", "--random", "3", "-o", "-", cwd=tmp_path)
    flags = re.match(r"to repeat this run: (--random 3 --seed \d+)\n", done.stderr)[1].split()
    again = cli("conformance", "--driver", "reference", *flags, "-o", "-", cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (0, again.stdout, [])
    assert len(set(re.findall(r'"label":"random: [^"]*"', done.stdout))) == 3


def test_a_failure_is_shrunk_and_written(faulty_driver, tmp_path):
    done = cli("conformance", "--driver", f"osmesa:{faulty_driver}", *FAILING, cwd=tmp_path)
    before, after, path = re.search(
        r"sequence 1: (\d+) calls cut to (\d+): (lutrace-failures.*jsonl)", done.stdout
    ).groups()
    assert (done.returncode, int(after) <= 2 < int(before)) == (1, True)
    assert lutrace.check(tmp_path / path).status == 1


def test_what_a_baseline_knows_is_no_failure_and_the_rest_of_it_is_not_stale(faulty_driver, tmp_path):
    entries = [("kind", kind) for kind in ("output", "error", "return", "crash", "extension")] + [("call", "glOrtho")]
    (tmp_path / "known.toml").write_text(
        "".join(
            f'[[known]]\ndriver = "faulty"\ntrace = "conformance suite"\nreason = "old"\n{key} = "{value}"\n'
            for key, value in entries
        )
    )
    flags = "--baseline", "known.toml", "--json", "-"
    done = cli("conformance", "--driver", f"osmesa:{faulty_driver}", *FAILING, *flags, cwd=tmp_path)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, 0), done.stderr
    assert " known" in done.stderr
    assert [each.name for each in tmp_path.iterdir()] == ["known.toml"]


def test_a_missing_extension_writes_no_trace(tmp_path):
    done = cli("conformance", "--driver", REAL_DRIVER, "--random", "20", "--seed", "1", cwd=tmp_path)
    assert (done.returncode, "1 difference;" in done.stdout, list(tmp_path.iterdir())) == (1, True, [])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--seed 1", "--seed needs --random"),
        ("--random 0", "expected a number from 1"),
        ("--random 1 --seed x", "expected a whole number"),
        ("--random 1 --baseline new.toml --update-baseline", "without --random"),
        ("--random 1 --failures file", "file is not a folder"),
        ("--random 1 --failures new --json new", "the output of --failures"),
    ],
)
def test_misuse_is_refused_before_any_work(flags, words, tmp_path):
    (tmp_path / "file").touch()
    done = cli("conformance", "--driver", "reference", *flags.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout, words in done.stderr) == (2, "", True), done.stderr


def test_a_failure_that_cannot_be_shrunk_is_written_whole(tmp_path, capsys):
    cases = random_suite(1, 0)
    passing = Difference(1, 0, "glColorTable", "error", "", "", "random: seed 0 sequence 1")
    _write_failures(cases, Report(cases.name, "reference", differences=[passing]), tmp_path, LiveDriver("reference"))
    assert "left whole" in capsys.readouterr().out
    assert lutrace.check(tmp_path / "random-seed-0-sequence-1.jsonl").calls == len(list(cases.calls()))
