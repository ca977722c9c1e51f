"""The JSON report. docs/report.schema.json describes it."""

import json
from collections.abc import Sequence
from typing import Any

from ..compare.report import Difference, Report

SCHEMA_VERSION = 1


def render(reports: Sequence[Report]) -> str:
    document = {
        "lutrace": SCHEMA_VERSION,
        "status": max(report.status for report in reports),
        "results": [_result(report) for report in reports],
        "differences": [_difference(each, report) for report in reports for each in report.differences],
    }
    return json.dumps(document, indent=1) + "\n"


def _result(report: Report) -> dict[str, Any]:
    driver = report.identity
    names = (
        "trace",
        "driver",
        "status",
        "trouble",
        "calls",
        "compared",
        "read_backs",
        "not_judged",
        "unlisted",
        "notes",
        "stale",
    )
    identity = driver and {
        name: getattr(driver, name) for name in ("vendor", "renderer", "version", "extensions", "emulated")
    }
    return {name: getattr(report, name) for name in names} | {"identity": identity}


def _difference(difference: Difference, report: Report) -> dict[str, Any]:
    names = ("context", "index", "call", "kind", "cause", "deviations", "message", "label", "probe", "origin", "known")
    return (
        {"trace": report.trace, "driver": report.driver}
        | {name: getattr(difference, name) for name in names}
        | {"consequence_count": difference.consequence_count}
        | {"consequences": [_difference(each, report) for each in difference.consequences]}
    )
