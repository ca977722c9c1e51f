"""A driver's results on the conformance suite, by topic."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from ...formats.extensions import extension_of, lacking
from ...formats.gl import targets
from ...formats.trace import Call, Context, Trace
from ..compare.report import Difference, Report

OUTCOMES = ("passed", "differed", "crashed", "unsupported")


@dataclass
class Score:
    outcomes: Counter[str] = field(default_factory=Counter)
    causes: Counter[str] = field(default_factory=Counter)  # by the number of cases


def scorecard(suite: Trace, report: Report) -> dict[str, Score]:
    missing = lacking(report.identity) - {targets.SGI_COLOR_TABLE}
    unsupported = {item.context for item in suite.items if isinstance(item, Call) and extension_of(item) in missing}
    by_context = defaultdict(list)
    for difference in report.differences:
        if difference.kind != "extension":
            by_context[difference.context].append(difference)
    scores: dict[str, Score] = defaultdict(Score)
    for context in (item for item in suite.items if isinstance(item, Context)):
        score, found = scores[(context.label or "").partition(":")[0]], by_context[context.number]
        score.outcomes[_outcome(found, context.number in unsupported)] += 1
        score.causes.update({difference.cause or "cause unknown" for difference in found})
    return dict(scores)


def _outcome(found: list[Difference], unsupported: bool) -> str:
    if any(difference.kind == "crash" for difference in found):
        return "crashed"
    if found:
        return "differed"
    return "unsupported" if unsupported else "passed"
