"""What a recorder is told of a new context."""

from collections.abc import Iterable

from ....formats.gl import targets
from ...wire.protocol import Welcome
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
    )


def _bits(flags: Iterable[bool]) -> int:
    return sum(flag << place for place, flag in enumerate(flags))
