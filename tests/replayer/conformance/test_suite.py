import pkgutil

import lutrace
from lutrace.formats import Context
from lutrace.replayer.conformance import topics
from lutrace.replayer.conformance.scorecard import scorecard
from lutrace.replayer.conformance.suite import suite


def test_every_topic_is_in_the_suite_and_the_reference_passes_it():
    cases = suite()
    scores = scorecard(cases, lutrace.check(cases, "reference"))
    assert set(scores) == {module.name.replace("_", " ") for module in pkgutil.iter_modules(topics.__path__)}
    passed = sum(score.outcomes["passed"] for score in scores.values())
    assert passed == sum(isinstance(item, Context) for item in cases.items)


def test_the_suite_covers_every_layout_and_passes_on_the_reference():
    calls = list(suite().calls())
    for method in ("color_table", "get_color_table"):
        assert (
            len({(each.named["format"], each.named["type"]) for each in calls if each.function.method == method}) >= 90
        )
    report = lutrace.check(suite(), "reference")
    assert (report.ok, report.not_judged) == (True, 0)
