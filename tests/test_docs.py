"""What the pages name is there: their links, and the flags in their commands."""

import re

import pytest

from lutrace.cli.main import VERBS
from support import ROOT
from support.inspecting import command

PAGES = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
OTHERS = {"--dist", "--tx", "--windows", "--output", "--cc", "--cc32", "--only", "--mingw-notices", "--workload"}


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def flags_of(*words):
    return set(re.findall(r"--[\w-]+", command(*words, "--help").out))


@PAGES
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_in(target), f"{name}#{anchor}"


@PAGES
def test_flags_exist(page):
    text, flags = page.read_text("utf-8"), {verb: flags_of(verb) for verb in VERBS}
    for verb, rest in re.findall(rf"lutrace ({'|'.join(VERBS)})\b([^`|#\n]*)", text):
        assert set(re.findall(r"--[\w-]+", rest.partition(" -- ")[0])) <= flags[verb], f"{verb}{rest}"
    named = {flag for flag in re.findall(r"`(--[\w-]+)", text) if not flag.startswith("--lutrace")}
    assert named <= flags_of().union(OTHERS, *flags.values())
