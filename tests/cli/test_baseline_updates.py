"""Baselines over time: new recordings, other drivers, and edits by people."""

import random
import re
import tomllib

import pytest

import lutrace
from lutrace.formats import Driver, Header, Room
from lutrace.replayer.baselines import Baseline
from lutrace.replayer.compare import trace_against_reference
from support import call, load, read_back, trace_of

QUERY = call("glIsEnabled", "COLOR_TABLE", error=0, ret=0)
WRONG_WIDTH = call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), error=0, out=(9,))


def swapped(entry=b"abcd", **rest):
    return [load(entry, **rest), read_back(4, error=0, out=entry[2::-1] + entry[3:])]


def garbage(seed, **rest):
    return [load(b"abcd" * 2, **rest), read_back(8, error=0, out=random.Random(seed).randbytes(8))]


def report_of(*calls, renderer="Acme (build 17)", driver="recorded"):
    report = lutrace.check(trace_of(*calls, header=Header(Driver("Vendor", renderer, "2.0"))))
    report.driver = driver
    return report


class File:
    def __init__(self, path):
        self.path = path

    def update(self, *calls, **driver):
        Baseline(self.path, missing_ok=True).update([report_of(*calls, **driver)])
        assert self.status(*calls, **driver) == 0
        return self.path.read_bytes().decode()

    def status(self, *calls, **driver):
        report = report_of(*calls, **driver)
        Baseline(self.path).apply([report])
        return report.status

    def holding(self, **keys):
        lines = [f"{key} = {value!r}" for key, value in ({"driver": "acme", "reason": "filed"} | keys).items()]
        self.path.write_text("\n".join(["[[known]]", *lines]))
        return self

    @property
    def entries(self):
        return tomllib.loads(self.path.read_text()).get("known", [])


@pytest.fixture
def known(tmp_path):
    return File(tmp_path / "known.toml")


def test_entries_outlast_moved_calls_and_other_values_of_a_cause(known):
    known.update(*swapped(), *garbage(1, internal="RGBA8"))
    assert known.status(QUERY, QUERY, *swapped(b"wxyz"), QUERY, *garbage(1, internal="RGBA8") * 2) == 0


def test_an_entry_without_a_cause_accepts_one_wrong_result(known):
    written = known.update(*garbage(1))
    assert [known.status(*garbage(seed)) for seed in (1, 2)] == [0, 1]
    assert known.status(*garbage(1), *garbage(2)) == 1
    known.path.write_text(re.sub("results = .*", "", written))  # as earlier releases wrote it
    assert known.status(*garbage(2)) == 0


@pytest.mark.parametrize(
    "new",
    [
        garbage(2, format="BGRA"),
        [load(b"abcd"), WRONG_WIDTH],
        [load(b"abcd", error="INVALID_ENUM")],
        [load(b"abcd"), read_back(8, error=0, out=b"abcdefgh")],
        [load(b"abcd"), read_back(4, crash="SIGSEGV")],
    ],
    ids=["another load", "a query", "an error", "a stray write", "a crash"],
)
def test_a_new_kind_fails(known, new):
    known.update(*garbage(1))
    assert known.status(*garbage(1), *new) == 1


REFUSED = load(b"abcd", error="INVALID_ENUM")
RAMP = bytes(range(10, 202, 3))


def polled(error):
    return call("glGetError", ret=error)


def patched(start):
    return call("glColorSubTable", "COLOR_TABLE", start, 1, "RGBA", "UNSIGNED_BYTE", b"abcd", error="OUT_OF_MEMORY")


NEAR_MISSES = {
    "a stray write after a swap": (swapped(), [read_back(8, error=0, out=b"abcdefgh")]),
    "a wrong width after a swap": (swapped(), [WRONG_WIDTH]),
    "a crash after a refusal": ([REFUSED], [read_back(4, crash="SIGSEGV")]),
    "another error after a refusal": ([REFUSED, polled("INVALID_ENUM")], [polled("OUT_OF_MEMORY")]),
    "another error from nowhere": ([load(b"abcd"), polled("INVALID_ENUM")], [polled("OUT_OF_MEMORY")]),
    "the same error where none is due": ([load(b"abcd"), patched(1)], [patched(0)]),
    "a pattern after garbage": (garbage(1), [load(RAMP), read_back(64, error=0, out=RAMP[4:] + RAMP[:4])]),
}


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_a_near_miss_fails_until_it_is_listed_too(known, name):
    old, new = NEAR_MISSES[name]
    known.update(*old)
    known.path.write_text(re.sub("reason = .*", 'reason = "typed"', known.path.read_text()))
    assert known.status(*old, *new) == 1
    known.update(*old, *new)
    assert known.entries[0]["reason"] == "typed"


def test_what_a_known_error_implies_is_no_news(known):
    known.update(REFUSED)
    assert known.status(REFUSED, polled("INVALID_ENUM"), read_back(4, error=0, out=bytes(4))) == 0


@pytest.mark.parametrize(
    ("cause", "status"),
    [
        ("swaps-red-and-blue", 0),
        (["drops-alpha", "swaps-red-and-blue"], 0),
        ("the driver swaps red and blue", 0),
        ("drops-alpha", 1),
        ("unknown", 1),
    ],
)
def test_causes_go_by_identifier_or_by_words(known, cause, status):
    assert known.holding(cause=cause).status(*swapped()) == status


def test_a_misspelt_cause_gets_a_hint(known):
    Baseline(known.holding(cause="swaps-red-blue").path).apply([report := report_of(*swapped())])
    assert report.stale[0].endswith("did you mean swaps-red-and-blue?")


@pytest.mark.parametrize(
    ("name", "driver", "status"),
    [
        *[(name, "recorded", 0) for name in ("ACME", "vendor acme", "Recorded", "OSMesa")],
        ("EGL", "egl", 0),
        ("osmesa", "osmesa:/some/library.so", 0),
        ("osmesa", "recorded", 1),
    ],
)
def test_drivers_match_in_any_letter_case(known, name, driver, status):
    assert known.holding(driver=name).status(*swapped(), renderer="Acme OSMesa", driver=driver) == status


@pytest.mark.parametrize("other", [{"driver": "egl"}, {"renderer": "Acme Pro"}, {"renderer": "Zenith"}])
def test_another_driver_neither_uses_an_entry_nor_removes_it(known, other):
    before = known.update(*swapped())
    assert known.status(*swapped(), **other) == 1
    assert known.update(load(b"abcd", error=0), **other) == before
    assert known.update(*garbage(1), **other).startswith(before)


def test_more_differences_than_a_report_lists(known, monkeypatch):
    monkeypatch.setattr(trace_against_reference, "MOST_DIFFERENCES", 100)
    dice = random.Random(0)
    many = [each for _ in range(130) for each in swapped(b"a" + dice.randbytes(1) + b"z" + dice.randbytes(1))]
    known.update(*many)
    assert [entry["cause"] for entry in known.entries] == ["swaps-red-and-blue"]
    hidden = [load(b"abcd"), read_back(4, error=0, out=b"1234")]
    Baseline(known.path).apply([report := report_of(*many, *hidden, *many[:20])])
    assert (report.verdict, report.new_differences[0].index) == ("1 difference, 41 known", 261)
    assert known.holding(index=1).status(*many) == 1


TYPED = """\
# Reviewed each release.
lutrace = 1

# About the swap.
[[known]]  # the oldest
driver = "Acme"  # all models
reason = 'typed by us'
index = 1  # the first read
# It has been so for years.
cause = "the driver swaps red and blue"
detail = "entry 0 red is 99, expected 97; 1 of 1 entries differs"

# About a crash.
[[known]]
driver = "Acme"
reason = "gone by now"
kind = "crash"

# About another driver.
[[known]]
driver   = "Zenith"
reason   = "not in this run"
# The end.
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_an_update_keeps_comments_layout_and_reasons(known, newline):
    known.path.write_bytes(TYPED.replace("\n", newline).encode())
    text = known.update(QUERY, *swapped(b"wxyz"), load(b"abcd", error="INVALID_ENUM"))
    assert text.count(newline) == text.count("\n")
    text = text.replace(newline, "\n")
    assert all(line[line.index("#") :] in text for line in TYPED.splitlines() if "#" in line)
    assert '\n\n# About another driver.\n[[known]]\ndriver   = "Zenith"\n' in text
    new = "glColorTable raises GL_INVALID_ENUM where it should succeed"
    assert [entry["reason"] for entry in known.entries] == ["typed by us", "not in this run", new]
    assert not {"index", "detail"} & known.entries[0].keys()
    assert known.update(*swapped(), load(b"abcd", error="INVALID_ENUM")).replace(newline, "\n") == text


def test_each_typed_reason_follows_its_own_difference(known):
    entry = '[[known]]\ndriver = "Acme"\nreason = "{}"\nindex = {}\ncall = "glGetColorTable"\nkind = "output"\n'
    known.path.write_text(entry.format("bug 1", 1) + entry.format("bug 2", 3))
    known.update(*[QUERY] * 5, *garbage(1), *garbage(2, format="BGRA"))
    assert [(each["reason"], "BGRA" in each["loaded_by"]) for each in known.entries] == [
        ("bug 1", False),
        ("bug 2", True),
    ]


def test_entries_written_inline(known):
    known.path.write_text(
        'known = [\n  # ours\n  {driver = "Zenith", reason = "a"},\n'
        '  {driver = "Acme", reason = "b", kind = "crash"},\n]\n'
    )
    assert "# ours" in known.update(*swapped())
    assert [entry["driver"] for entry in known.entries] == ["Zenith", "Acme"]
