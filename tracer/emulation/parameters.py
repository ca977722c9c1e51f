"""A texture's parameters, as far as they bear on what the emulation makes of it."""

from dataclasses import dataclass

from ...formats import gl
from ...formats.trace import Numbers, Room
from ...replayer.drivers import own_calls
from ...replayer.drivers.own_calls import OwnCall, Result
from ..wire.live_context import LiveContext
from ..wire.tracked import BORDER_CLAMPS, CLAMPS, COPIED_PARAMETERS, PARAMETERS

_SWIZZLES = {gl.RED: "R", gl.GREEN: "G", gl.BLUE: "B", gl.ALPHA: "A", 0: "0", 1: "1"}
_MOST_LEVELS = 1000


def setter(target: int, name: str, *values: float) -> OwnCall:
    return "glTexParameterfv", target, PARAMETERS[name].pname, values


def generation(target: int, on: bool, levels: range) -> list[OwnCall]:
    values = {"GENERATE_MIPMAP": on, "TEXTURE_BASE_LEVEL": levels.start - 1, "TEXTURE_MAX_LEVEL": levels.stop - 1}
    return [setter(target, name, value) for name, value in values.items()]


def _names(live: LiveContext) -> list[str]:
    return [name for name, each in PARAMETERS.items() if live.has(each.since, *each.extensions)]


@dataclass(frozen=True)
class Parameters:
    values: dict[str, Numbers]

    @staticmethod
    def of_bound(live: LiveContext, target: int) -> "Parameters":
        names = _names(live)
        counts = [4 if name == "TEXTURE_BORDER_COLOR" else 1 for name in names]
        results: list[Result] = live.run(
            [
                ("glGetTexParameterfv", target, PARAMETERS[name].pname, Room(count))
                for name, count in zip(names, counts, strict=True)
            ]
        )
        return Parameters(
            {name: own_calls.unpack_numbers(each.out, "float") for name, each in zip(names, results, strict=True)}
        )

    def get(self, name: str, default: int = 0) -> int:
        return int(self.values.get(name, (default,))[0])

    @property
    def mipmap_levels(self) -> range:
        """Those after the base level, which generation would replace."""
        return range(self.get("TEXTURE_BASE_LEVEL") + 1, self.get("TEXTURE_MAX_LEVEL", _MOST_LEVELS) + 1)

    def generates_from(self, level: int) -> bool:
        return bool(self.get("GENERATE_MIPMAP") and self.mipmap_levels) and level == self.get("TEXTURE_BASE_LEVEL")

    @property
    def blends_texels(self) -> bool:
        filters = {self.get("TEXTURE_MIN_FILTER"), self.get("TEXTURE_MAG_FILTER")}
        return not filters <= {gl.NEAREST, gl.NEAREST_MIPMAP_NEAREST}

    def samples_border(self, dimensions: int) -> bool:
        wraps = [self.get(f"TEXTURE_WRAP_{axis}") for axis in "STR"[:dimensions]]
        return any(wrap in BORDER_CLAMPS or (wrap in CLAMPS and self.blends_texels) for wrap in wraps)

    @property
    def swizzle(self) -> str:
        own = zip("RGBA", _SWIZZLES, strict=False)
        return "".join(_SWIZZLES[self.get(f"TEXTURE_SWIZZLE_{channel}", same)] for channel, same in own)

    @property
    def decodes_srgb(self) -> bool:
        return self.get("TEXTURE_SRGB_DECODE") != gl.SKIP_DECODE

    def for_copy(self, target: int) -> list[OwnCall]:
        """Gives the bound texture those that decide which texels are sampled."""
        sampling = [name for name in self.values if name in COPIED_PARAMETERS and name != "GENERATE_MIPMAP"]
        return [setter(target, name, *self.values[name]) for name in sampling if "SWIZZLE" not in name]
