"""The JSON report. docs/report.schema.json describes it."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..compare.grouping import Group, groups_of
from ..compare.report import Difference, Remark, Report

SCHEMA_VERSION = 1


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
        "strict",
        "only_emulated",
        "draws",
        "draws_read_back",
        "screenshots",
    )
    identity = driver and {
        name: getattr(driver, name) for name in ("vendor", "renderer", "version", "extensions", "emulated")
    }
    return {name: getattr(report, name) for name in names} | {
        "identity": identity,
        "unjudged": list(map(asdict, report.unjudged)),
        "warnings": list(map(_remark, report.warnings)),
        "refusals": list(map(_remark, report.refusals)),
    }


def _remark(remark: Remark) -> dict[str, Any]:
    names = ("context", "index", "call", "message", "more", "effect", "frame")
    return {name: getattr(remark, name) for name in names} | {"caller": remark.caller and asdict(remark.caller)}


def _group(group: Group, report: Report, places: dict[int, int]) -> dict[str, Any]:
    return (
        {"trace": report.trace, "driver": report.driver, "title": group.title}
        | {name: getattr(group.first, name) for name in ("cause", "pattern", "conditions", "known")}
        | {"count": group.count, "frames": group.frames}
        | {"members": [places[id(each)] for each in group.differences]}
    )


def _difference(difference: Difference, report: Report) -> dict[str, Any]:
    names = (
        *("context", "index", "second_index", "call", "arguments", "kind", "symptom", "cause", "deviations"),
        *("pattern", "conditions", "message", "label", "probe", "origin", "loaded_by", "known", "unlisted"),
    )
    return (
        {"trace": report.trace, "driver": report.driver}
        | {name: getattr(difference, name) for name in names}
        | {name: getattr(difference, name) for name in ("frame", "origin_frame")}
        | {name: (caller := getattr(difference, name)) and asdict(caller) for name in ("caller", "origin_caller")}
        | {"consequence_count": difference.consequence_count}
        | {"consequences": [_difference(each, report) for each in difference.consequences]}
    )
