"""The JSON report. docs/report.schema.json describes it."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..compare.grouping import Group, groups_of
from ..compare.report import Difference, Report

SCHEMA_VERSION = 1

# The attributes that the document has under their own names.
_OF_REPORT = (
    *("trace", "driver", "status", "trouble", "calls", "compared", "read_backs", "not_judged", "unlisted", "notes"),
    *("stale", "strict", "only_emulated", "draws", "draws_read_back", "screenshots"),
)
_OF_DRIVER = ("vendor", "renderer", "version", "extensions", "emulated")
_OF_REMARK = ("context", "index", "call", "message", "more", "effect", "frame", "caller")
_OF_DIFFERENCE = (
    *("context", "index", "second_index", "call", "arguments", "kind", "symptom", "cause", "deviations"),
    *("pattern", "conditions", "message", "label", "probe", "origin", "loaded_by", "known", "unlisted"),
    *("frame", "origin_frame", "caller", "origin_caller", "consequence_count"),
)


def render(reports: Sequence[Report]) -> str:
    differences = [(each, report) for report in reports for each in report.differences]
    places = {id(each): place for place, (each, _) in enumerate(differences)}
    document = {
        "lutrace": SCHEMA_VERSION,
        "status": max(report.status for report in reports),
        "results": [_result(report) for report in reports],
        "groups": [_group(each, report, places) for report in reports for each in groups_of(report.differences)],
        "differences": [_difference(*pair) for pair in differences],
    }
    return json.dumps(document, indent=1, default=asdict) + "\n"


def _attributes(source: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _result(report: Report) -> dict[str, Any]:
    return _attributes(report, _OF_REPORT) | {
        "identity": report.identity and _attributes(report.identity, _OF_DRIVER),
        "unjudged": report.unjudged,
        "warnings": [_attributes(each, _OF_REMARK) for each in report.warnings],
        "refusals": [_attributes(each, _OF_REMARK) for each in report.refusals],
    }


def _group(group: Group, report: Report, places: dict[int, int]) -> dict[str, Any]:
    return (
        {"trace": report.trace, "driver": report.driver, "title": group.title}
        | _attributes(group.first, ("cause", "pattern", "conditions", "known"))
        | {"count": group.count, "frames": group.frames, "members": [places[id(each)] for each in group.differences]}
    )


def _difference(difference: Difference, report: Report) -> dict[str, Any]:
    return (
        {"trace": report.trace, "driver": report.driver}
        | _attributes(difference, _OF_DIFFERENCE)
        | {"consequences": [_difference(each, report) for each in difference.consequences]}
    )
