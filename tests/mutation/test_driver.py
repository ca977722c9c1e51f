"""The mutation driver is right without a fault, and wrong with each."""

import re
from dataclasses import replace

import pytest

from lutrace.formats import Context, Framebuffer, Header, Trace
from lutrace.replayer.compare.pixels import Leeway
from lutrace.replayer.compare.trace_against_reference import judge
from lutrace.replayer.conformance.suite import suite
from lutrace.replayer.reference.deviations import CATALOG
from lutrace.replayer.replaying import replay
from mutation.building import SOURCES
from mutation.faults import FAULTS
from support import trace_of

CRASHING = [fault for fault in FAULTS if fault.name.endswith("-crashes")]


@pytest.fixture
def judged(library, monkeypatch):
    def run(trace, fault=""):
        monkeypatch.setenv("FAULT", fault)
        return judge(replay(trace, f"osmesa:{library}"), Leeway(), replayed=True)[0]

    return run


def witnesses(faults):
    """One trace, in which each witness has contexts of its own."""
    items = []
    for place, fault in enumerate(faults):
        base = 10 * place
        for item in trace_of(*fault.witness).items:
            if isinstance(item, Context):
                items.append(Context(base + item.number, fault.name, item.shares and base + item.shares))
            else:
                items.append(replace(item, context=base + item.context))
    return Trace(Header(framebuffer=Framebuffer(64, 16)), items)


@pytest.mark.slow
def test_without_a_fault_the_driver_passes_the_suite(judged):
    report = judged(suite())
    assert [each.message for each in report.differences] == []
    assert report.read_backs


def test_without_a_fault_the_driver_passes_every_witness(judged):
    report = judged(witnesses(FAULTS))
    assert [(each.label, each.message) for each in report.differences] == []
    assert report.compared
    assert not report.not_judged


def test_each_witness_shows_its_fault(judged):
    """A process for each would take a minute. The first share group is the replay's own, and gets no fault."""
    faults = [fault for fault in FAULTS if fault not in CRASHING]
    report = judged(witnesses(faults), ",".join(["", *(fault.name for fault in faults)]))
    assert {each.label for each in report.differences} == {fault.name for fault in faults}
    assert "crash" not in {each.kind for each in report.differences}


def test_one_fault_crashes(judged):
    [fault] = CRASHING
    assert [each.kind for each in judged(witnesses([fault]), fault.name).differences] == ["crash"]


def test_the_sources_and_the_list_name_the_same_faults():
    in_sources = {name for source in SOURCES for name in re.findall(r'\bhas\("([^"]+)"\)', source.read_text())}
    assert sorted(fault.name for fault in FAULTS) == sorted(in_sources)
    assert len(FAULTS) >= 64


def test_faults_resemble_deviations_of_the_catalog_and_are_not_in_it():
    catalog = set(CATALOG)
    assert {fault.resembles for fault in FAULTS if fault.resembles} <= catalog
    assert not {fault.name for fault in FAULTS} & catalog
