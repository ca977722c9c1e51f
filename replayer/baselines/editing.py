"""Changes the entries of a baseline, and leaves its comments and layout as they were typed."""

from collections.abc import Sequence
from typing import Any

import tomlkit
from tomlkit.items import Array, Table

from .entries import Entry
from .reading import FORMAT_VERSION, with_plain_newlines


def edited(text: str, replacements: Sequence[Entry | None], added: Sequence[Entry]) -> str:
    """`replacements` has an item for each entry of the text. None removes it."""
    document = tomlkit.parse(with_plain_newlines(text) if text.strip() else f"lutrace = {FORMAT_VERSION}\n")
    known: Any = document.get("known", [])
    if isinstance(known, Array):
        _edit_inline(known, replacements, added)
        result = tomlkit.dumps(document)
    else:
        tables = [_table_text(table, entry) for table, entry in zip(known, replacements, strict=True)]
        document.pop("known", None)
        kept = "".join([tomlkit.dumps(document), *tables]).rstrip("\n") + "\n"
        result = "\n".join([kept, *(f"[[known]]\n{tomlkit.dumps(entry.keys)}" for entry in added)])
    return result.replace("\n", "\r\n") if "\r\n" in text else result


def _edit_inline(known: Array, replacements: Sequence[Entry | None], added: Sequence[Entry]) -> None:
    for place, entry in reversed(list(enumerate(replacements))):
        if entry is None:
            del known[place]
        else:
            _set_keys(known[place], entry)
    known.extend(entry.keys for entry in added)


def _table_text(table: Table, entry: Entry | None) -> str:
    """tomlkit counts the comments above an entry to the one before it, so those are set aside."""
    below = ""
    for key, item in reversed(table.value.body):
        if key is not None:
            break
        below = item.as_string() + below
    if entry is None:
        return below
    own = tomlkit.parse(table.as_string().removesuffix(below).rstrip("\n") + "\n")
    dropped = [item for key, item in own.body if key is not None and key.key not in entry.keys]
    comments = [f"{item.trivia.comment}\n" for item in dropped if item.trivia.comment]
    _set_keys(own, entry)
    heading = f"{table.trivia.indent}[[known]]{table.trivia.comment_ws}{table.trivia.comment}\n"
    return "".join([heading, tomlkit.dumps(own), *comments, below])


def _set_keys(table: Any, entry: Entry) -> None:
    wanted = {key: list(value) if isinstance(value, tuple) else value for key, value in entry.keys.items()}
    for key in [key for key in table if key not in wanted]:
        del table[key]
    for key, value in wanted.items():
        if table.get(key) != value:
            table[key] = value
