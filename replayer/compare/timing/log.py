"""The states of two runs. A movie has a new one in every frame, so they are kept on disk."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ....formats.errors import LutraceError

if TYPE_CHECKING:
    from sqlite3 import Connection

_MOST_HELD = 20_000  # rows that wait in memory

_SCHEMA = """
pragma journal_mode = off; pragma synchronous = off; pragma cache_size = -8000;
create table states (side, id, subject, owner, is_image, sample, before, first, last,
    primary key (side, id)) without rowid;
create table steps (side, source, target, position, size, primary key (side, source, target)) without rowid;
create table draws (side, image, palette, load, primary key (side, image, palette)) without rowid;
"""


class State(NamedTuple):
    """As it was when it first appeared."""

    subject: int  # the function and the table, mode or kind of image; equal in both runs
    owner: int  # which tells textures and contexts apart within one run, and orders them by their first states
    is_image: bool
    sample: bytes  # of an image's pixels
    before: int | None  # the state that it followed
    first: int  # its position


class Log:
    """`side` is 0 for the first trace and 1 for the second. States go by hashes."""

    def __init__(self, database: "Connection") -> None:
        self.database = database
        self.database.executescript(_SCHEMA)
        self.side = 0
        self.states: dict[int, State] = {}
        self.last_positions: dict[int, int] = {}
        self.steps: dict[tuple[int, int], tuple[int, int | None]] = {}  # the position, and the change in the pixels
        self.draws: dict[tuple[int, int], int] = {}  # by image and palette, the state of the latter's last load

    def store_if_full(self) -> None:
        if len(self.last_positions) + len(self.steps) + len(self.draws) > _MOST_HELD:
            self.store()

    def store(self) -> None:
        """In the order of their keys, which is several times as quick."""
        side, run = self.side, self.database.executemany
        states = ((side, state, *rest) for state, rest in sorted(self.states.items()))
        run("insert or ignore into states values (?, ?, ?, ?, ?, ?, ?, ?, 0)", states)
        lasts = ((position, side, state) for state, position in sorted(self.last_positions.items()))
        run("update states set last = ? where side = ? and id = ?", lasts)
        run(
            "insert or ignore into steps values (?, ?, ?, ?, ?)",
            ((side, *a, *b) for a, b in sorted(self.steps.items())),
        )
        run("insert or ignore into draws values (?, ?, ?, ?)", ((side, *a, b) for a, b in self.draws.items()))
        for held in (self.states, self.last_positions, self.steps, self.draws):
            held.clear()


@contextlib.contextmanager
def new_log() -> Iterator[Log]:
    try:
        import sqlite3
    except ImportError:
        raise LutraceError("comparing states needs sqlite3, which this Python was built without") from None
    try:
        with contextlib.closing(sqlite3.connect("")) as database:  # a temporary file, with a small cache
            yield Log(database)
    except sqlite3.OperationalError as error:
        raise LutraceError(f"cannot keep the states in a temporary file: {error}") from None
