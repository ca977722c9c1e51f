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
