"""Decides whether calls like one that was just recorded can be made without the host, and how.

The reference has accepted this call. It would accept any other with the same key (native/routing/approvals.c).
"""

import struct
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import BITS, IMAGE_LAYOUTS, INDEX_BITS, KNOWN_FORMATS, PixelType
from ....formats.gl.signatures import STRUCT_CODES, Role
from ....formats.trace import Offset, Room
from ...emulation import lookups
from ...emulation.lookups import Lookup
from ...emulation.mirror import index_mask
from ...wire.protocol import Action, Approve, Effect
from ..context.capture import Capture
from ..context.recorder import Recorder

_DRIVER_ERRORS = (gl.NO_ERROR, gl.INVALID_ENUM, gl.INVALID_OPERATION)  # a driver without tables raises the last two
_NO_LOOKUP = Lookup()
_INDEX_MODES = (gl.INDEX_SHIFT, gl.INDEX_OFFSET, gl.MAP_COLOR, gl.UNPACK_SWAP_BYTES)
_INDEX_TYPES = (PixelType("u", 1), PixelType("u", 2))


@dataclass(frozen=True)
class Terms:
    message: Approve
    body: bytes = b""
    changes_state: bool = False  # so it is posted even if there is no trace


class TermsFor:
    """`seen_before` tells whether it has been given the same detail for this key."""

    def __init__(
        self, recorder: Recorder, capture: Capture, emulated: bool, seen_before: Callable[[Hashable], bool]
    ) -> None:
        self._recorder, self._model, self._capture = recorder, recorder.model, capture
        self._emulated, self._seen_before = emulated, seen_before
        self._call, self._args = capture.call, capture.call.named
        self._target: int = self._args.get("target", 0)
        self._layout = IMAGE_LAYOUTS.get((self._args.get("format", 0), self._args.get("type", 0)))

    def decide(self) -> Terms | None:
        function, role = self._call.function, self._call.function.role
        if not self._went_well() or function.copies or role is Role.SETTING or self._layout is BITS:
            return None
        if function.sets_mode or function.pops or role is Role.MATRIX or function.deletes_textures:
            return self._terms(Effect.NONE, changes_state=True)
        if role is Role.IMAGING:
            return None
        if function.asks:
            return self._query()
        if role is Role.TABLE:
            return self._load() if function.loads_table else self._read_back()
        if function.defines or function.updates:
            return self._texture_image()
        if not function.draws_pixels or (self._emulated and self._recorder.live.draws_deep_colors):
            return None
        return self._pixels(lasts=True)

    def _went_well(self) -> bool:
        if (
            self._capture.refused
            or self._capture.outcome.error
            or any(isinstance(arg, Offset) for arg in self._call.args)
        ):
            return False
        return not self._call.error if self._emulated else self._call.error in _DRIVER_ERRORS

    def _terms(self, effect: Effect, lookup: Lookup = _NO_LOOKUP, changes_state: bool = False, **fields: int) -> Terms:
        message = Approve(
            Action.EMULATE if self._emulated else Action.DRIVER,
            effect,
            has_payload=bool(self._call.args) and isinstance(self._call.args[-1], bytes),
            pixel_bytes=self._layout.pixel_bytes if self._layout else 0,
            element=lookup.element,
            offsets=int.from_bytes(lookup.offsets, "little"),
            gray=lookup.gray,
            table=lookup.table,
            channels=lookup.channels,
            needs_same_tables=lookup.needs_same_tables,
        )
        return Terms(message._replace(**fields), lookup.body, changes_state)

    def _table_is_tracked(self) -> bool:
        """Whether the interposer knows its format and width."""
        if self._recorder.inherited and not self._emulated and self._target in targets.PALETTE_TARGETS:
            return False
        return self._target not in (gl.TEXTURE_COLOR_TABLE_SGI, gl.PROXY_TEXTURE_COLOR_TABLE_SGI)

    def _query(self) -> Terms | None:
        function, out = self._call.function, self._call.out
        if not self._table_is_tracked():
            return None
        size = len(out) * struct.calcsize(STRUCT_CODES[function.outputs[0].kind]) if out else 0
        return self._terms(
            Effect.ANSWER, size=size, error=self._call.error or 0, lasts=function.role is not Role.TEXTURE
        )

    def _load(self) -> Terms | None:
        if not self._layout or self._target == gl.PROXY_TEXTURE_COLOR_TABLE_SGI:
            return None
        if self._target in targets.PROXIES:
            return self._terms(Effect.NONE, changes_state=True)
        if not self._call.args[-1]:
            return None
        if self._target == gl.TEXTURE_COLOR_TABLE_SGI and not self._emulated and "width" in self._args:
            return self._terms(Effect.NONE, changes_state=True)
        if not self._table_is_tracked():
            return None
        table = self._model.table(self._target)
        lookup = lookups.for_load(self._model, self._target, table, self._layout) if self._emulated else _NO_LOOKUP
        if lookup is None:
            return None
        channels = lookups.channels_replaced(table.base)
        return self._terms(Effect.LOAD_TABLE, lookup, changes_state=True, base=table.base, channels=channels)

    def _read_back(self) -> Terms | None:
        placement = self._capture.placements.get("room")
        if not (self._layout and placement and placement.count and placement.dense and self._table_is_tracked()):
            return None
        lookup = (
            lookups.for_read_back(self._model, self._model.table(self._target), self._layout)
            if self._emulated
            else _NO_LOOKUP
        )
        if lookup is None or not isinstance(self._args["room"], Room):
            return None
        return self._terms(Effect.READ_TABLE, lookup, size=placement.end)

    def _texture_image(self) -> Terms | None:
        if self._target not in targets.DIMENSIONS:
            return None
        level = self._model.level(self._target, self._args["level"])
        if level is None or level.border or not all(level.shape):
            return None
        if level.internalformat in INDEX_BITS:
            return self._indices(level.internalformat)
        known = KNOWN_FORMATS.get(level.internalformat)
        if not level.texels or known is None or max(known.bits.values()) > 8 or self._recorder.group.textures.originals:
            return None
        return self._pixels(lasts=False)

    def _indices(self, internalformat: int) -> Terms | None:
        defines = self._call.function.defines
        if not self._layout or self._layout.type not in _INDEX_TYPES or any(map(self._model.setting, _INDEX_MODES)):
            return None
        if defines and self._model.driver_has_imaging and self._model.pipeline_active:  # its filter could shrink ours
            return None
        if not defines:
            return self._terms(Effect.EDIT_LEVEL) if self._call.args[-1] else None
        return self._terms(
            Effect.DEFINE_LEVEL, changes_state=True, mask=index_mask(internalformat) if self._emulated else 0
        )

    def _pixels(self, lasts: bool) -> Terms | None:
        if not self._layout or not self._call.args[-1]:
            return None
        if not self._emulated:
            return self._terms(Effect.NONE, lasts=lasts)
        if self._layout.type.size == 2 and not self._seen_before(self._tables_in_lookup()):
            return None  # 65,536 values take milliseconds, and a scale that is being dragged never comes again
        lookup = lookups.for_pixels(self._model, self._layout)
        return None if lookup is None else self._terms(Effect.LOOK_UP, lookup, lasts=lasts)

    def _tables_in_lookup(self) -> Hashable:
        if lookups.only_table_if_last(self._model):
            return None
        return tuple(self._model.table(target).origin for target in targets.IMAGING_TABLES)
