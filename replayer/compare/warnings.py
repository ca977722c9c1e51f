"""What a program does that the specification permits, but nobody means."""

from collections.abc import Hashable, Iterator
from weakref import WeakKeyDictionary

from ...formats import describe, gl
from ...formats.gl import enums, targets
from ...formats.gl.pixels import INDEX_BITS
from ...formats.gl.signatures import Role
from ...formats.trace import Call
from ..reference import Cursor, Level, Machine, Model, Outcome, Stretch, Texture
from .findings.numbering import Numbering
from .report import Remark

_SHARED = gl.SHARED_TEXTURE_PALETTE_EXT
_SWITCHED = (*targets.SCALED_TABLES, _SHARED)
_MOST_IMAGES = 64  # that are held until the end, in case a draw that the trace does not tell of has used them
_ANY_CONTEXT = -1
_PAST_THE_END = "past the end"


class Warnings:
    """It has to be shown the first call of each shape, as a walker's visitor is."""

    def __init__(self, machine: Machine, numbering: Numbering) -> None:
        self._machine, self._numbering = machine, numbering
        self._found: dict[Hashable, Remark] = {}
        self._loaded: dict[tuple[int, int], Remark] = {}  # by context and target
        self._meant: set[tuple[int, int]] = set()  # those that were enabled or read back
        self._unseen: dict[int, dict[Hashable, tuple[Remark, frozenset[int]]]] = {}  # failed loads, by context
        self._images: dict[Texture, Remark] = {}
        self._warned = WeakKeyDictionary[Texture, set[str]]()
        self._highest = WeakKeyDictionary[Texture, tuple[list[Level], int]]()
        self._widest = 0  # of any palette
        self._has_untold_draws = not machine.header.uses

    def note_call(self, call: Call, position: int, outcome: Outcome) -> None:
        if call.is_probe or outcome.missing:
            return
        model, function = self._machine.model(call.context), call.function
        if function.role is Role.USE:
            self._note_use(call, position, Cursor(model))
            return
        self._note_errors(call, position, outcome)
        if function.method in ("enable", "get_color_table") and (subject := call.args[0]) in _SWITCHED:
            assert isinstance(subject, int)
            self._meant.add((_ANY_CONTEXT if model.draft else call.context, subject))
        for changed in outcome.changed:
            self._note_change(changed, call, position, model)

    def note_stretch(self, stretch: Stretch, position: int) -> None:
        if any(effect.outcome.error for effect in stretch.counts) or any(self._unseen.values()):
            last_places = dict(zip(stretch.effects, range(position, position + len(stretch)), strict=True))
            for effect, place in sorted(last_places.items(), key=lambda pair: pair[1]):
                if not effect.shape.is_probe and not effect.outcome.missing:
                    self._note_errors(effect.shape, place, effect.outcome)
        for place, use, at in _uses_in(stretch, position):
            self._note_use(use, place, at)

    def doubts(self, stretch: Stretch) -> Iterator[int]:
        """The draws whose indices may lie past the end of the palette, if the stretch changes indices."""
        if not any(effect.box and effect.box.image.indexed for effect in stretch.counts):
            return
        for place, use, at in _uses_in(stretch, stretch.start, every=True):
            texture = at.model.used_by(use)
            if texture and _PAST_THE_END not in self._warned.get(texture, ()):
                palette = at.palette_for(texture)
                if palette and _may_overrun(texture, palette[1]):
                    yield place

    def _remark(self, call: Call, position: int, detail: str) -> Remark:
        return Remark(call.context, self._numbering.index(position), call.name, describe.signature(call), detail)

    def _note_errors(self, call: Call, position: int, outcome: Outcome) -> None:
        function, allowed = call.function, outcome.allowed_errors
        if function.role is Role.GET_ERROR and (unseen := self._unseen.get(call.context)):
            returned = outcome.ret if call.ret is None else call.ret
            self._unseen[call.context] = {key: each for key, each in unseen.items() if returned not in each[1]}
        elif outcome.error and allowed and gl.NO_ERROR not in allowed and _is_load(call):
            detail = f"it fails with {enums.name(outcome.error)}, and the program's glGetError never returns that"
            kind = call.name, describe.enum_arguments(call), outcome.error
            self._unseen.setdefault(call.context, {}).setdefault(kind, (self._remark(call, position, detail), allowed))

    def _note_change(self, changed: object, call: Call, position: int, model: Model) -> None:
        if isinstance(changed, Texture):
            self._widest = max(self._widest, changed.palette.width)
            if len(self._images) < _MOST_IMAGES and changed not in self._images and changed.indexed:
                self._images[changed] = self._remark(call, position, "")
        elif isinstance(changed, tuple) and (width := model.table(target := changed[0]).width):
            self._widest = max(self._widest, width if target == _SHARED else 0)
            if (call.context, target) not in self._loaded:
                detail = f"{enums.name(target)} is loaded and never enabled"
                self._loaded[call.context, target] = self._remark(call, position, detail)

    def _note_use(self, use: Call, position: int, at: Cursor) -> None:
        if use.named["by_list"]:  # which may load or enable a palette before it draws, if it draws at all
            self._has_untold_draws = True
        elif (texture := at.model.used_by(use)) and not self._depends_on_driver(use.context):
            palette = at.palette_for(texture)
            if mistake := self._mistake(texture, palette[1] if palette else 0):
                kind, detail = mistake
                if not palette and at.modes.enabled(_SHARED):
                    detail += "; the shared palette is enabled, and empty"
                elif not palette and (use.context, _SHARED) in self._loaded:
                    detail += "; the shared palette is loaded, but not enabled"
                self._add_once(texture, kind, self._remark(use, position, f"texture {texture.name} is drawn {detail}"))

    def _depends_on_driver(self, context: int) -> bool:
        """A palette may be missing because the driver has refused it."""
        profile = self._machine.model(context).profile
        return context in profile.answers.refused_in or targets.SHARED_PALETTE in profile.lacking

    def _mistake(self, texture: Texture, width: int) -> tuple[str, str] | None:
        """Its kind, and words for it."""
        if not _may_overrun(texture, width):
            return None
        if not width:
            return "no palette", "with no palette"
        if _PAST_THE_END in self._warned.get(texture, ()) or (highest := self._highest_index(texture)) < width:
            return None
        return (
            _PAST_THE_END,
            f"with index {highest}, past the end of a palette of {describe.counted(width, 'entry', 'entries')}",
        )

    def _highest_index(self, texture: Texture) -> int:
        levels, known = list(texture.levels.values()), self._highest.get(texture)
        if not known or list(map(id, levels)) != list(map(id, known[0])):
            arrays = (level.indices() for level in levels if level.indices and all(level.shape))
            highest = max((int(each.max() if any(each.strides) else each.flat[0]) for each in arrays), default=0)
            known = self._highest[texture] = levels, highest
        return known[1]

    def _add_once(self, texture: Texture, kind: str, remark: Remark) -> None:
        if kind not in (kinds := self._warned.setdefault(texture, set())):
            kinds.add(kind)
            self._add(kind, remark)

    def _add(self, kind: Hashable, remark: Remark) -> None:
        if self._found.setdefault(kind, remark) is not remark:
            self._found[kind].more += 1

    def conclude(self) -> list[Remark]:
        for (context, target), remark in self._loaded.items():
            if self._meant.isdisjoint({(context, target), (_ANY_CONTEXT, target)}):
                self._add(target, remark)
        for kind, (remark, _) in (pair for unseen in self._unseen.values() for pair in unseen.items()):
            self._add(kind, remark)
        for texture, kind, remark in self._never_right() if self._has_untold_draws else ():
            self._add_once(texture, kind, remark)
        return sorted(self._found.values(), key=lambda each: each.index)

    def _never_right(self) -> Iterator[tuple[Texture, str, Remark]]:
        """Textures that no draw can have shown as they were meant, whenever it came."""
        may_share = any(target == _SHARED for _, target in self._meant)
        for texture, remark in self._images.items():
            width = self._widest if may_share or texture.palette.origin is not None else 0
            if not self._depends_on_driver(remark.context) and (mistake := self._mistake(texture, width)):
                remark.detail = f"texture {texture.name} can only be drawn {mistake[1]}"
                yield texture, mistake[0], remark


def _uses_in(stretch: Stretch, first: int, every: bool = False) -> Iterator[tuple[int, Call, Cursor]]:
    """With the state at each. Unless `every` is wanted, one is left out if it repeats another with that palette."""
    at, seen = Cursor(stretch.model), set[Hashable]()
    uses = {each: at.model.used_by(each.shape) for each in stretch.counts if each.shape.function.role is Role.USE}
    for place, effect in enumerate(stretch.effects if uses else (), first):
        at.follow(effect)
        if effect in uses:
            state = effect, (texture := uses[effect]) and at.palette_for(texture)
            if every or state not in seen:
                seen.add(state)
                yield place, effect.shape, at


def _may_overrun(texture: Texture, width: int) -> bool:
    """Whether its format has indices past the end of a palette of that width."""
    base = texture.level((targets.CUBE_FACES[0] if texture.target == gl.TEXTURE_CUBE_MAP else texture.target, 0))
    return bool(base and base.indexed and not width >> INDEX_BITS[base.internalformat])


def _is_load(call: Call) -> bool:
    """Of a table or of indices. A proxy is there to fail."""
    args = call.named
    has_indices = args.get("internalformat") in INDEX_BITS or (
        call.function.updates and args.get("format") == gl.COLOR_INDEX
    )
    return (call.function.loads_table or has_indices) and args.get("target") not in targets.PROXIES
