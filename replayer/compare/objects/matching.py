"""Which object of the second trace stands for which of the first: by content, and failing that by order."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import count, pairwise

from .census import Census, Object

_MOST_HOLDERS = 64  # content that more objects have tells none apart

Pairs = dict[Object, Object]  # each of the first trace's, by the second's


def new_names(first: Census, second: Census) -> dict[Object, int]:
    """For those objects of the second trace that need another."""
    pairs: Pairs = {}
    ours, theirs = _by_role(first), _by_role(second)
    for role in ours.keys() & theirs.keys():
        pairs |= _paired(ours[role], theirs[role])
    taken = {(each.kind, each.name) for each in first.all_objects if each.bears_on_tables}
    wanted = {(each.kind, each.name) for each in pairs.values()}
    spare = count(max((each.name for each in (*first.all_objects, *second.all_objects)), default=0) + 1)
    holders: dict[Hashable, Object] = {}
    names = {}
    for each in (each for each in second.all_objects if each.name):
        name = pairs[each].name if each in pairs else each.name
        holder = holders.get((each.kind, each.group, name))
        is_another = each not in pairs and (each.kind, name) in (taken if each.bears_on_tables else wanted)
        if is_another or (holder and holder.stop > each.start):
            name = next(spare)
        holders[each.kind, each.group, name] = each
        if name != each.name:
            names[each] = name
    return names


def _by_role(census: Census) -> dict[Hashable, list[Object]]:
    found: dict[Hashable, list[Object]] = defaultdict(list)
    for each in census.all_objects:
        if each.name and each.bears_on_tables:
            found[each.kind, each.target if each.kind == "texture" else 0].append(each)
    return found


def _paired(ours: list[Object], theirs: list[Object]) -> Pairs:
    if [each.name for each in ours] == [each.name for each in theirs]:
        return dict(zip(theirs, ours, strict=True))
    pairs = dict(_equal(ours, theirs))
    left = set(ours) - set(pairs.values())
    for a, b in _alike([each for each in ours if each in left], [each for each in theirs if each not in pairs]):
        if a in left and b not in pairs:
            pairs[b] = a
            left.remove(a)
    our_gaps, their_gaps = _gaps(ours, {a: a for a in pairs.values()}), _gaps(theirs, pairs)
    for after in our_gaps.keys() & their_gaps.keys():
        pairs.update(_in_order(our_gaps[after], their_gaps[after]))
    return pairs


def _equal(ours: list[Object], theirs: list[Object]) -> Iterator[tuple[Object, Object]]:
    by_contents: dict[Hashable, tuple[list[Object], list[Object]]] = defaultdict(lambda: ([], []))
    for side, objects in enumerate((ours, theirs)):
        for each in objects:
            by_contents[tuple(each.contents)][side].append(each)
    return (pair for sides in by_contents.values() for pair in _in_order(*sides))


def _in_order(ours: list[Object], theirs: list[Object]) -> list[tuple[Object, Object]]:
    """Where one side has more, the names are all that can tell which are its own."""
    by_name = {each.name: each for each in ours}
    if len(ours) != len(theirs) and len(by_name) == len(ours):
        same = {by_name[each.name]: each for each in theirs if each.name in by_name}
        if len(same) == min(len(ours), len(theirs)):
            return [(b, a) for a, b in same.items()]
    return list(zip(theirs, ours, strict=False))


def _features(each: Object) -> set[Hashable]:
    """The order counts too, since many textures may take the same few palettes."""
    return {*each.contents, *pairwise(each.contents)}


def _alike(ours: list[Object], theirs: list[Object]) -> list[tuple[Object, Object]]:
    """Those that share some content, the most alike first."""
    holders, sizes = defaultdict(list), {}
    for rank, each in enumerate(ours):
        sizes[rank] = len(features := _features(each))
        for feature in features:
            holders[feature].append(rank)
    ranked = []
    for other, each in enumerate(theirs):
        features = _features(each)
        shared = Counter(rank for one in features if len(holders[one]) <= _MOST_HOLDERS for rank in holders[one])
        for rank, common in shared.most_common(4):
            ranked.append((-common / (sizes[rank] + len(features) - common), abs(rank - other), rank, other))
    return [(ours[rank], theirs[other]) for *_, rank, other in sorted(ranked)]


def _gaps(objects: list[Object], in_first: Pairs) -> dict[Object | None, list[Object]]:
    """Those without a counterpart, by the first trace's object that they follow."""
    gaps, after = defaultdict(list), None
    for each in objects:
        if each in in_first:
            after = in_first[each]
        else:
            gaps[after].append(each)
    return gaps
