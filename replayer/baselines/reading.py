"""Reads a baseline, with messages that name the line of a mistake."""

import re
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Any

from ...formats.errors import LutraceError, quoted, suggestion
from ...formats.files.text import encoding_of
from ...formats.gl.calls import FUNCTIONS
from .entries import WAYS, Entry

FORMAT_VERSION = 1
_KINDS = ("error", "output", "return", "crash", "extension", "calls", "screenshot")
_REQUIRED = ("driver", "reason")
_BAD_ESCAPE = re.compile("Unescaped|Invalid hex value")  # what tomllib makes of "C:\mesa" and "C:\Users"


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
        return data.decode(encoding_of(data[:4]) if data else "utf-8")
    except OSError as error:
        raise LutraceError(f"cannot read {path}: {error.strerror}; `--update-baseline` writes one") from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise LutraceError(f"{path}: line {line}: not valid Unicode text; save the file as UTF-8") from None


def entries_in(text: str, path: Path) -> list[Entry]:
    text = with_plain_newlines(text)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = "; write a path with / or in 'single quotes'" if _BAD_ESCAPE.search(str(error)) else ""
        raise LutraceError(f"{path}: not TOML: {error}{hint}") from None
    lines = text.splitlines()

    def fail(message: str, key: str, start: int = 0) -> LutraceError:
        pattern = rf"\s*\[*\s*[\"']?{re.escape(key)}\b"
        line = next((number for number in range(start, len(lines)) if re.match(pattern, lines[number])), start)
        return LutraceError(f"{path}: line {line + 1}: {message}")

    version, tables = document.pop("lutrace", FORMAT_VERSION), document.pop("known", [])
    if version != FORMAT_VERSION:
        raise fail(
            f"baseline version {quoted(version)} is not one that this lutrace reads ({FORMAT_VERSION})", "lutrace"
        )
    for key in document:
        raise fail(f"unknown key {quoted(key)}{suggestion(key, ('known', 'lutrace'))}", key)
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise fail("each entry begins with [[known]], in double brackets", "known")
    starts = [number for number, line in enumerate(lines) if re.match(r"\s*\[\[", line)]
    starts += [0] * len(tables)  # an entry written inline has no such line
    entries = []
    for table, start in zip(tables, starts, strict=False):
        for key in (*table, *_REQUIRED):
            if problem := _problem(key, table.get(key)):
                raise fail(problem, key if key in table else "known", start)
        keys: dict[str, Any] = {key: tuple(each) if isinstance(each, list) else each for key, each in table.items()}
        entries.append(Entry(**keys))
    return entries


def _problem(key: str, value: object) -> str | None:
    types = {field.name: int if "int" in str(field.type) else str for field in fields(Entry)}
    if key not in types:
        return f"unknown key {quoted(key)}{suggestion(key, types)}"
    if value is None or (key in _REQUIRED and isinstance(value, str) and not value.strip()):
        return f"this entry needs a {key}"
    is_list = isinstance(value, list) and all(isinstance(each, str) for each in value)
    if key in ("then", "results"):
        return None if is_list else f"{key} must be a list of strings, not {quoted(value)}"
    if key == "cause" and is_list and value:
        return None
    if key == "via" and isinstance(value, str):
        value = value.casefold()
    if type(value) is not types[key]:
        return f"{key} must be {'a whole number' if types[key] is int else 'a string'}, not {quoted(value)}"
    choices = {"call": tuple(FUNCTIONS), "kind": _KINDS, "via": WAYS}.get(key)
    if choices and value not in choices:
        return f"unknown {key} {quoted(value)}{suggestion(str(value), choices)}"
    return None


def with_plain_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
