"""What in the log of two runs is more than timing."""

import enum
import operator
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from .log import Log

_LEAST_SHARED = 0.25  # of a texture's images, for the others to count as dropped frames
_LEEWAY = 2  # by this factor, a dropped frame may change the picture less or more than any other step


class Kind(enum.Enum):
    LONE = enum.auto()  # the other run never has this state
    CHANGED = enum.auto()  # it has another in its place
    OUT_OF_ORDER = enum.auto()
    OTHER_PALETTE = enum.auto()


class Place(NamedTuple):
    side: int
    position: int
    state: int


class Finding(NamedTuple):
    kind: Kind
    place: Place
    other: Place | None = None  # the second run's state, or the one that this follows


# A gap is the states that only one run has, after one that both have. `anchor` is that one.
_GAPS = """
create view shared as select id from states a join states b using (id) where a.side = 0 and b.side = 1;
create table lone (side, id, first, subject, owner, sample, anchor, rank, may_be_dropped);
create index gaps on lone (subject, anchor, side, rank);
create unique index lone_states on lone (side, id);
create index arrivals on steps (side, target) where size is not null;
"""
_LONE = """
select side, id, first, subject, owner, sample, before from states a
where not exists (select 1 from states b where b.side = 1 - a.side and b.id = a.id) order by side, owner, first
"""
_DROPPABLE = f"""
create table owners as select side, owner from states a where is_image group by side, owner
having avg(exists (select 1 from states b where b.side = 1 - a.side and b.id = a.id)) >= {_LEAST_SHARED};
create table usual as select subject, min(size) as least, max(size) as most
from steps join states on states.side = steps.side and id = target
where size and source in shared and target in shared group by subject;
update lone set may_be_dropped = (
    select min(size) * {_LEEWAY} >= least and min(size) <= most * {_LEEWAY} from usual, (
        select size from steps where steps.side = lone.side and source = lone.id
        union all select size from steps indexed by arrivals
        where steps.side = lone.side and target = lone.id and size is not null
    ) where usual.subject = lone.subject
) where (side, owner) in owners;
create table dropping as select subject from lone a where may_be_dropped and not exists (
    select 1 from lone b where b.subject = a.subject and b.anchor is a.anchor and b.side != a.side
) group by subject having count(distinct side) = 2;
"""
_LONE_WITH_RIVALS = """
select a.side, a.first, a.id, a.may_be_dropped, a.sample, b.first, b.id, b.may_be_dropped, b.sample,
    a.subject in dropping
from lone a left join lone b on b.subject = a.subject and b.anchor is a.anchor and b.side != a.side and b.rank = a.rank
order by a.side, a.first
"""
_OUT_OF_ORDER = """
select steps.side, position, target, own.first, source from steps
cross join states a on a.side = 1 - steps.side and a.id = source
cross join states b on b.side = 1 - steps.side and b.id = target
cross join states own on own.side = steps.side and own.id = source
where a.first > b.last order by steps.side, position
"""
# A palette that only one run has is a finding of its own.
_OTHER_PALETTES = """
select first, image from states join (
    select image from (
        select image, palette, sum(1 << side) as sides, max((side, load) in (select side, id from lone)) as is_lone
        from draws group by image, palette
    ) group by image having min(sides) = 1 and max(sides) = 2 and not max(is_lone)
) on side = 0 and id = image order by first
"""


class Rule:
    def __init__(self, log: Log) -> None:
        self.dropped_frames = 0
        self._database = log.database

    def findings(self) -> Iterator[Finding]:
        self._database.executescript(_GAPS)
        self._database.executemany("insert into lone values (?, ?, ?, ?, ?, ?, ?, ?, 0)", self._gaps())
        self._database.executescript(_DROPPABLE)
        yield from self._lone_states()
        for side, position, state, first, source in self._database.execute(_OUT_OF_ORDER):
            yield Finding(Kind.OUT_OF_ORDER, Place(side, position, state), Place(side, first, source))
        for first, image in self._database.execute(_OTHER_PALETTES):
            yield Finding(Kind.OTHER_PALETTE, Place(0, first, image))

    def _gaps(self) -> Iterator[tuple[object, ...]]:
        """Those at the start of a subject are numbered through all its textures."""
        unanchored: dict[tuple[int, int], int] = {}
        for _, rows in groupby(self._database.execute(_LONE), key=operator.itemgetter(0, 4)):
            latest, anchor, rank = None, None, 0
            for side, state, first, subject, owner, sample, before in rows:
                anchor, rank = (anchor, rank + 1) if before == latest else (before, 0)
                if anchor is None:
                    rank = unanchored[side, subject] = unanchored.get((side, subject), -1) + 1
                latest = state
                yield side, state, first, subject, owner, sample, anchor, rank

    def _lone_states(self) -> Iterator[Finding]:
        for side, first, state, droppable, sample, *rival, both_drop in self._database.execute(_LONE_WITH_RIVALS):
            their_first, theirs, their_droppable, their_sample = rival
            if theirs is not None:
                droppable = droppable and their_droppable and both_drop and not _are_alike(sample, their_sample)
            if droppable:
                self.dropped_frames += 1
            elif theirs is None:
                yield Finding(Kind.LONE, Place(side, first, state))
            elif side == 0:
                yield Finding(Kind.CHANGED, Place(0, first, state), Place(1, their_first, theirs))


def _are_alike(ours: bytes, theirs: bytes) -> bool:
    return sum(map(operator.eq, ours, theirs)) >= 0.9 * len(ours)
