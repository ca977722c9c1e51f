"""What a recorder is told of a new context."""

import struct
from collections.abc import Iterable

from ....formats.gl import targets
from ....formats.gl.names import Advertised, usable_names
from ....formats.gl.signatures import Role
from ...wire.live_context import LiveContext
from ...wire.protocol import NUMBERS, TABLE, Welcome
from ...wire.tracked import MODE_GROUPS, PARAMETERS
from ..context.recorder import Recorder


def welcome(recorder: Recorder) -> Welcome:
    live = recorder.live
    return Welcome(
        modes=_bits(mode in live.setting_names for mode in MODE_GROUPS),
        parameters=_bits(live.has(each.since, *each.extensions) for each in PARAMETERS.values()),
        targets=_bits(target in live.textures for target in targets.TEXTURE_BINDINGS),
        units=live.units,
        fixed_units=live.fixed_units,
        emulates=bool(recorder.offer.emulated),
        driver_has_imaging=recorder.model.driver_has_imaging,
        texture_tables=targets.TEXTURE_TABLE in recorder.offer.emulated,
        reads_parts=live.has((4, 5), "GL_ARB_get_texture_sub_image"),
        compresses=live.has((1, 3), "GL_ARB_texture_compression"),
        records=recorder.journal.process_writer.records,
        probes=recorder.probes,
    )


def aliases(live: LiveContext) -> bytes:
    """The body of a `Welcome`. The tables' functions are left out, since our calls of those choose their own names."""
    advertised = Advertised(live.driver.gl_version or (1, 0), frozenset(live.extensions))
    pairs = []
    for function in TABLE:
        if function.name == function.core_name and function.role not in (Role.TABLE, Role.IMAGING):
            names = usable_names(function.name, False, advertised)
            pairs += [(NUMBERS[function.name], NUMBERS[name]) for name in names[:1] if name != function.name]
    return b"".join(struct.pack("<II", *pair) for pair in pairs)


def _bits(flags: Iterable[bool]) -> int:
    return sum(flag << place for place, flag in enumerate(flags))
