import hashlib

import lutrace
from lutrace.formats import gl
from lutrace.replayer.conformance.suite import random_suite, suite


def calls_of(trace):
    return [(each.name, each.args, each.source) for each in trace.calls()]


def test_a_sequence_depends_on_its_seed_and_number_alone():
    few, many = calls_of(random_suite(3, 5)), calls_of(random_suite(9, 5))
    assert many[: len(few)] == few != calls_of(random_suite(3, 6))


def test_sequences_are_the_same_everywhere():
    assert hashlib.sha256(repr(calls_of(random_suite(50, 0))).encode()).hexdigest().startswith("0cfeaaf40524635e")


def test_the_suite_has_the_sequences_of_seed_0():
    batch, whole = calls_of(random_suite(25, 0)), calls_of(suite())
    assert any(whole[at : at + len(batch)] == batch for at, each in enumerate(whole) if each == batch[0])


def test_sequences_are_mostly_valid_and_all_judged():
    results = lutrace.replay(random_suite(100, 3))
    results = lutrace.formats.Trace(results.header, list(results.items))
    report = lutrace.check(results)
    assert (report.ok, report.not_judged) == (True, 0)
    assert report.read_backs > 100 * 3
    assert 0 < sum(each.error not in (None, gl.NO_ERROR) for each in results.calls()) < report.calls / 20
