"""One real context of the program, as far as the host may look into it without being noticed."""

import contextlib
import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...formats import gl
from ...formats.extensions import lacking
from ...formats.gl import targets
from ...formats.gl.pixels import STORE_DEFAULTS
from ...formats.trace import FILL, Framebuffer, Room
from ...replayer.drivers import own_calls
from ...replayer.drivers.own_calls import POLL, OwnCall, PixelPath, Result
from ...replayer.reference import Rectangle, Settings
from .program import ALL, Program
from .protocol import Constant
from .tracked import ASKED_SETTINGS, DESTINATION_DEFAULTS

_MAP_PERSISTENT_BIT = 0x40
_ATTACHMENT_BITS = range(gl.FRAMEBUFFER_ATTACHMENT_RED_SIZE, gl.FRAMEBUFFER_ATTACHMENT_RED_SIZE + 4)
UNTOUCHED = int.from_bytes(FILL * 4, "little")  # a pixel that a read has left out
_INITIAL_SETTINGS: Settings = {name: own_calls.DEFAULTS.get(name, 0) for name in ASKED_SETTINGS}
_INITIAL_SETTINGS |= {gl.ACTIVE_TEXTURE: gl.TEXTURE0, **DESTINATION_DEFAULTS}


class LiveContext:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.inside_begin = False
        self.compiling = False  # the driver has a display list open, which most calls of ours would end up in
        self.driver, extensions = own_calls.identify(self)
        self.legacy, self.extensions = extensions is not None, extensions or []
        self._settings: Settings | None = None
        self.orphans: dict[tuple[int, int], int] = {}  # our name for the one that a unit and a target have bound
        self.textures = [target for target in targets.TEXTURE_BINDINGS if self._has_texture_target(target)]
        self.reads_apart = self.has((3, 0), "GL_ARB_framebuffer_object")  # from another frame buffer than it draws to
        self.setting_names = self._setting_names() if self.legacy else []
        self.extension_count = own_calls.integers(self, own_calls.get(gl.NUM_EXTENSIONS))[0] if self.has((3, 0)) else 0
        self.framebuffer, self.units, self.fixed_units = Framebuffer(0, 0), 1, 1
        if self.legacy:
            box = own_calls.unpack_numbers(self.run([("glGetIntegerv", gl.SCISSOR_BOX, Room(4))])[0].out, "int")
            self.framebuffer = Framebuffer(max(int(box[2]), 0), max(int(box[3]), 0), own_calls.color_bits(self))
        self._window_bits = self.framebuffer.bits
        if gl.ACTIVE_TEXTURE in self.setting_names:
            limit = gl.MAX_TEXTURE_IMAGE_UNITS if self.has((2, 0)) else gl.MAX_TEXTURE_UNITS
            units, fixed = own_calls.integers(self, own_calls.get(limit, gl.MAX_TEXTURE_UNITS))
            self.units = min(max(units, 1), Constant.MOST_UNITS)
            self.fixed_units = min(fixed, self.units)

    def has(self, version: tuple[int, int], *extensions: str) -> bool:
        return (self.driver.gl_version or (1, 0)) >= version or any(name in self.extensions for name in extensions)

    def _has_texture_target(self, target: int) -> bool:
        return {
            gl.TEXTURE_3D: self.has((1, 2), "GL_EXT_texture3D"),
            gl.TEXTURE_CUBE_MAP: self.has((1, 3), "GL_ARB_texture_cube_map", "GL_EXT_texture_cube_map"),
            gl.TEXTURE_RECTANGLE: self.has((3, 1), *(f"GL_{by}_texture_rectangle" for by in ("ARB", "EXT", "NV"))),
        }.get(target, True)

    def _setting_names(self) -> list[int]:
        """Only what this driver knows, since a program's debug callback would hear of our errors."""
        only_3d = (gl.PACK_SKIP_IMAGES, gl.PACK_IMAGE_HEIGHT, gl.UNPACK_SKIP_IMAGES, gl.UNPACK_IMAGE_HEIGHT)
        names = [name for name in STORE_DEFAULTS if name not in only_3d or gl.TEXTURE_3D in self.textures]
        names += [gl.LIST_BASE, *targets.CORE_TRANSFER, *(targets.TEXTURE_BINDINGS[target] for target in self.textures)]
        if self.has((1, 3), "GL_ARB_multitexture"):
            names.append(gl.ACTIVE_TEXTURE)
        if targets.PIXEL_BUFFERS not in lacking(self.driver):
            names += targets.BUFFER_TARGETS
        if self.has((3, 0), "GL_ARB_framebuffer_object", "GL_EXT_framebuffer_object"):
            names.append(gl.DRAW_FRAMEBUFFER_BINDING)
        return [*names, *[gl.READ_FRAMEBUFFER_BINDING] * self.reads_apart, gl.RENDER_MODE]

    def run(self, calls: Sequence[OwnCall], decisive: int = ALL) -> list[Result]:
        """Our own calls. Whatever error they raise is not the program's to see."""
        return self.program.run(self._with_poll(calls), decisive)[: len(calls)] if calls else []

    def do(self, calls: Sequence[OwnCall]) -> None:
        """As `run`, without waiting for results."""
        if calls:
            self.program.do(self._with_poll(calls))

    def _with_poll(self, calls: Sequence[OwnCall]) -> Sequence[OwnCall]:
        """In GL_COMPILE_AND_EXECUTE, Mesa 22.3 takes a glGetError after glEnd to be inside it, and raises an error."""
        return calls if self.compiling else [*calls, POLL]

    def poll(self) -> int:
        return self.program.run([POLL])[0].ret

    def run_for_program(self, calls: Sequence[OwnCall]) -> int:
        """Makes calls that are the program's, and so may change any setting. Gives their error."""
        error = self.program.run([*calls, POLL])[-1].ret
        self.forget_settings()
        return error

    def attempt(self, path: PixelPath, call: OwnCall) -> int:
        """Makes a call on the program's behalf, with pixels passing unchanged. Gives its error."""
        return own_calls.run_neutrally(self, path, [POLL, call, POLL])[-1].ret

    @contextlib.contextmanager
    def without(self, path: PixelPath) -> Iterator[None]:
        """Meanwhile pixels pass these settings unchanged."""
        calls, middle = own_calls.neutrally(path, [])
        self.do(calls[:middle])
        try:
            yield
        finally:
            self.do(calls[middle:])

    def forget_settings(self) -> None:
        self._settings = None

    @property
    def settings(self) -> Settings:
        """Pixel store, pixel transfer and bindings: read when a call needs them, not recorded as they change."""
        if self._settings is None and self.inside_begin:
            return dict(_INITIAL_SETTINGS)
        if self._settings is None:
            results = self.run([("glGetDoublev", name, Room(1)) for name in self.setting_names])
            given = zip(self.setting_names, results, strict=True)
            return self.take_settings(
                (name, struct.unpack("=d", each.out)[0]) for name, each in given if each.out != FILL * 8
            )
        return self._settings

    def take_settings(self, given: Iterable[tuple[int, float]]) -> Settings:
        values: Settings = _INITIAL_SETTINGS | {
            name: value if name in targets.CORE_TRANSFER else int(value) % (1 << 32) for name, value in given
        }
        for (unit, target), orphan in self.orphans.items():
            binding = targets.TEXTURE_BINDINGS[target]
            if unit == values[gl.ACTIVE_TEXTURE] - gl.TEXTURE0 and values[binding] | Constant.ORPHAN == orphan:
                values[binding] = orphan
        self._settings = values
        return values

    @property
    def active_unit(self) -> int:
        return int(self.settings[gl.ACTIVE_TEXTURE]) - gl.TEXTURE0

    def unit_for(self, target: int, name: int) -> int:
        """An orphan cannot be bound again. So it is reached where it is, and other textures where it is not."""
        orphans = {unit: bound_as for (unit, at), bound_as in self.orphans.items() if at == target}
        own = [unit for unit, bound_as in orphans.items() if bound_as == name]
        free = [unit for unit in (self.active_unit, *range(self.units)) if unit not in orphans]
        return next(iter(own or free), self.active_unit)

    def bindings(self, units: Sequence[int], of: Sequence[int]) -> dict[tuple[int, int], int]:
        """The texture bound to each of these targets on each of these units, and on the active one."""
        active = self.active_unit
        found = {(active, target): self.settings[targets.TEXTURE_BINDINGS[target]] for target in of}
        others = [unit for unit in units if unit != active and unit < self.units and not self.compiling]
        queries = own_calls.get(*(targets.TEXTURE_BINDINGS[target] for target in of))
        for unit, results in self._on_units(others, queries).items():
            found |= {
                (unit, target): int.from_bytes(each.out, "little") for target, each in zip(of, results, strict=True)
            }
        return found | {
            at: orphan for at, orphan in self.orphans.items() if found.get(at, 0) | Constant.ORPHAN == orphan
        }

    def sampled(self, units: Sequence[int]) -> set[tuple[int, int]]:
        """Each of these units that fixed-function texturing takes a target from, with that target."""
        ranked = [target for target in targets.TEXTURES_BY_PRIORITY if target in self.textures]
        queries: list[OwnCall] = [("glIsEnabled", target) for target in ranked]
        found = set()
        for unit, results in self._on_units([unit for unit in units if unit < self.fixed_units], queries).items():
            found.update([(unit, target) for target, each in zip(ranked, results, strict=True) if each.ret][:1])
        return found

    def _on_units(self, units: list[int], queries: list[OwnCall]) -> dict[int, list[Result]]:
        if not units or not queries:
            return {}
        if units == [self.active_unit]:
            return {units[0]: self.run(queries)}
        calls = [call for unit in units for call in (("glActiveTexture", gl.TEXTURE0 + unit), *queries)]
        results, step = self.run([*calls, ("glActiveTexture", gl.TEXTURE0 + self.active_unit)]), len(queries) + 1
        return {unit: results[place * step + 1 : (place + 1) * step] for place, unit in enumerate(units)}

    @property
    def can_draw(self) -> bool:
        """Whether the frame buffer that is drawn to is complete."""
        if not self.settings[gl.DRAW_FRAMEBUFFER_BINDING]:
            return True
        return self.run([("glCheckFramebufferStatus", gl.FRAMEBUFFER)])[0].ret == gl.FRAMEBUFFER_COMPLETE

    @property
    def draws_deep_colors(self) -> bool:
        """Of more than 8 bits."""
        return max(own_calls.color_bits(self) if self.settings[gl.DRAW_FRAMEBUFFER_BINDING] else self._window_bits) > 8

    def level_parameters(self, target: int, level: int, *pnames: int) -> list[int]:
        return own_calls.integers(
            self, [("glGetTexLevelParameteriv", target, level, pname, Room(1)) for pname in pnames]
        )

    def buffer_state(self, target: int) -> tuple[int, bool]:
        """The bound buffer's size, and whether it is mapped in a way that bars GL from using it."""
        pnames = [gl.BUFFER_SIZE, gl.BUFFER_MAPPED]
        if self.has((4, 4), "GL_ARB_buffer_storage"):
            pnames.append(gl.BUFFER_ACCESS_FLAGS)
        size, mapped, *flags = own_calls.integers(
            self, [("glGetBufferParameteriv", target, pname, Room(1)) for pname in pnames]
        )
        return size, bool(mapped) and not any(flag & _MAP_PERSISTENT_BIT for flag in flags)

    def buffer_bytes(self, target: int, start: int, stop: int) -> bytes:
        return self.run([("glGetBufferSubData", target, start, stop - start, Room(stop - start))], decisive=0)[0].out

    def read_pixels(self, path: PixelPath, rectangle: Rectangle) -> Result:
        """The error and the RGBA8 pixels. Those outside the window keep the fill."""
        with self.without(path):
            (pixels,) = self.program.run([own_calls.read_rgba(rectangle)], decisive=0)
            error = self.poll()
        if not error:
            self.note_read(rectangle, pixels.out, self.bits_read())
        return Result(error, b"" if error else pixels.out)

    def note_read(self, rectangle: Rectangle, pixels: bytes, bits: tuple[int, ...]) -> None:
        """Windows grow. One that gave every pixel asked for is at least this large."""
        (x, y, width, height), known = rectangle, self.framebuffer
        grows = x + width > known.width or y + height > known.height
        if grows and not (np.frombuffer(pixels, np.uint32) == UNTOUCHED).any():
            self.framebuffer = Framebuffer(max(known.width, x + width), max(known.height, y + height), bits)
        elif bits != known.bits:
            self.framebuffer = replace(known, bits=bits)

    def reads_deep_colors(self) -> bool:
        """Or any others than bytes."""
        return not set(self.bits_read()) <= {0, 8}

    def part_in_window(self, path: PixelPath, rectangle: Rectangle, pixels: bytes) -> tuple[slice, slice] | None:
        """The rows and columns that `read_pixels` got, unless that is all. As floats, no pixel looks like the fill."""
        _, _, width, height = rectangle
        if not (np.frombuffer(pixels, np.uint32) == UNTOUCHED).any():
            return None
        read = "glReadPixels", *rectangle, gl.RED, gl.FLOAT, Room(4 * width * height)
        reds = np.frombuffer(own_calls.run_neutrally(self, path, [read])[0].out, np.uint32)
        written = reds.reshape(height, width) != UNTOUCHED
        if written.all():
            return None
        rows, columns = (np.flatnonzero(written.any(axis)).tolist() or [0, -1] for axis in (1, 0))
        return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)

    def bits_read(self) -> tuple[int, ...]:
        """Of the color buffer that is read, which may belong to another frame buffer than the one drawn to."""
        if not self.reads_apart:
            return own_calls.color_bits(self)
        read, drawn, buffer = own_calls.integers(
            self, own_calls.get(gl.READ_FRAMEBUFFER_BINDING, gl.DRAW_FRAMEBUFFER_BINDING, gl.READ_BUFFER)
        )
        if not read:
            return self._window_bits if drawn else own_calls.color_bits(self)
        query = "glGetFramebufferAttachmentParameteriv", gl.READ_FRAMEBUFFER, buffer
        return tuple(own_calls.integers(self, [(*query, pname, Room(1)) for pname in _ATTACHMENT_BITS]))
