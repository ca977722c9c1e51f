"""The conformance suite: one context for each format, type, internal format, storage mode and error."""

import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...formats import gl
from ...formats.gl import enums, targets
from ...formats.gl.pixels import COLOR_FORMATS, INTERNAL_FORMATS, LAYOUTS, PACK_MODES, UNPACK_MODES, PixelStore, place
from ...formats.gl.targets import TABLE_SIZES
from ...formats.trace import Call, Context, Framebuffer, Header, Item, Offset, Room, Trace

_TABLE, _RGBA8 = gl.COLOR_TABLE, (gl.RGBA, gl.UNSIGNED_BYTE)
_LAYOUTS = [pair for pair in LAYOUTS if pair[0] in COLOR_FORMATS and pair[0] != gl.ABGR_EXT]
_BASES = (gl.ALPHA, gl.LUMINANCE, gl.LUMINANCE_ALPHA, gl.INTENSITY, gl.RGB, gl.RGBA)
_WIDTH = 8
_SLACK = 8  # bytes past the end of each room, where stray writes show

Cases = Iterator[tuple[str, list[Call]]]


def _call(name: str, *args: Any, source: bytes | None = None) -> Call:
    return Call(name, args, source=source)


def _named(*values: int) -> str:
    return " ".join(map(enums.name, values))


def _read(layout: tuple[int, int] = _RGBA8, target: int = _TABLE, store: PixelStore = PixelStore()) -> Call:  # noqa: B008
    size = place(LAYOUTS[layout], [_WIDTH], store).end if layout in LAYOUTS else 16 * _WIDTH
    return _call("glGetColorTable" + targets.name_suffix(target), target, *layout, Room(size + _SLACK))


def _query(pname: int, target: int = _TABLE) -> Call:
    return _call("glGetColorTableParameteriv" + targets.name_suffix(target), target, pname, Room(1))


class _Suite:
    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)

    def _pixels(self, layout: tuple[int, int] = _RGBA8, count: int = _WIDTH, store: PixelStore = PixelStore()) -> bytes:  # noqa: B008
        size = place(LAYOUTS[layout], [count], store).end if layout in LAYOUTS and count > 0 else 16 * _WIDTH
        if layout[1] != gl.FLOAT:
            return self._random.randbytes(size)
        values = [self._random.uniform(-0.25, 1.25) for _ in range(size // 4)]
        return np.array(values, ">f4" if store.swap_bytes else "<f4").tobytes()

    def _load(
        self, layout: tuple[int, int] = _RGBA8, internal: int = gl.RGBA, target: int = _TABLE, width: int = _WIDTH
    ) -> Call:
        name = "glColorTable" + targets.name_suffix(target)
        return _call(
            name, target, internal, width, *layout, None if target in targets.PROXIES else self._pixels(layout, width)
        )

    def _sub(self, start: int, count: int, layout: tuple[int, int] = _RGBA8, target: int = _TABLE) -> Call:
        return _call("glColorSubTable", target, start, count, *layout, self._pixels(layout, count))

    def _copy(self, internal: int = gl.RGBA, width: int = _WIDTH, target: int = _TABLE) -> Call:
        return _call(
            "glCopyColorTable", target, internal, 3, 2, width, source=self._pixels(count=width) if width > 0 else None
        )

    def _scaled(self, target: int = _TABLE) -> list[Call]:
        ranges = {gl.COLOR_TABLE_SCALE: (-48, 80), gl.COLOR_TABLE_BIAS: (4, 32)}
        return [
            _call("glColorTableParameterfv", target, pname, tuple(self._random.randint(*span) / 64 for _ in range(4)))
            for pname, span in ranges.items()
        ]

    def unpacking(self) -> Cases:
        for layout in _LAYOUTS:
            yield _named(*layout), [self._load(layout), _read((gl.RGBA, gl.UNSIGNED_SHORT))]

    def packing(self) -> Cases:
        for layout in _LAYOUTS:
            yield _named(*layout), [self._load(), _read(layout)]

    def internal_formats(self) -> Cases:
        for internal in INTERNAL_FORMATS:
            queries = map(_query, (gl.COLOR_TABLE_FORMAT, gl.COLOR_TABLE_WIDTH, *TABLE_SIZES))
            yield (
                _named(internal),
                [self._load((gl.RGBA, gl.UNSIGNED_SHORT), internal), *queries, _read((gl.RGBA, gl.UNSIGNED_SHORT))],
            )

    def pixel_store(self) -> Cases:
        settings = [
            {"swap_bytes": 1},
            {"lsb_first": 1},
            {"skip_pixels": 3},
            {"skip_rows": 2},
            {"row_length": 11},
            {"alignment": 8},
        ]
        settings += [{"skip_rows": 1, "row_length": 11, "alignment": 8}, {"skip_images": 1, "image_height": 2}]
        for modes in settings:
            store = PixelStore(**modes)
            for layout in (
                (gl.RGB, gl.UNSIGNED_BYTE),
                (gl.RGBA, gl.UNSIGNED_SHORT),
                (gl.BGRA, gl.UNSIGNED_INT_8_8_8_8),
            ):
                for pnames in (UNPACK_MODES, PACK_MODES):
                    chosen = {pnames[PixelStore._fields.index(mode)]: value for mode, value in modes.items()}
                    setters = [_call("glPixelStorei", *pair) for pair in chosen.items()]
                    load = _call("glColorTable", _TABLE, gl.RGBA, _WIDTH, *layout, self._pixels(layout, store=store))
                    calls = [load, _read()] if pnames is UNPACK_MODES else [self._load(), _read(layout, store=store)]
                    yield _named(*chosen, *layout), setters + calls

    def scale_and_bias(self) -> Cases:
        for target in targets.IMAGING_TABLES:
            for layout in (_RGBA8, (gl.RGBA, gl.FLOAT), (gl.RGB, gl.SHORT)):
                yield (
                    _named(target, *layout),
                    [*self._scaled(target), self._load(layout, target=target), _read(target=target)],
                )
        yield "only at load time", [self._load(), *self._scaled(), _read()]
        yield "no pixel transfer", [_call("glPixelTransferf", gl.RED_SCALE, 0.5), self._load(), _read()]

    def sub_tables(self) -> Cases:
        for start, count in ((0, 8), (1, 3), (7, 1), (2, 0), (6, 3), (0, -1), (-1, 2)):
            yield f"{count} from {start}", [self._load(), self._sub(start, count), _read()]

    def copies(self) -> Cases:
        for base in _BASES:
            yield _named(base), [self._copy(base), _read()]
        yield "with scale and bias", [*self._scaled(), self._copy(), _read()]
        yield (
            "a part",
            [self._load(), _call("glCopyColorSubTable", _TABLE, 2, 5, 1, 3, source=self._pixels(count=3)), _read()],
        )

    def proxies(self) -> Cases:
        for proxy, target in targets.PROXIES.items():
            for width in (16, 1 << 20) if target in targets.IMAGING_TABLES else ():
                queries = [
                    _query(pname, proxy)
                    for pname in (gl.COLOR_TABLE_WIDTH, gl.COLOR_TABLE_FORMAT, gl.COLOR_TABLE_RED_SIZE)
                ]
                yield (
                    f"{_named(proxy)} of {width}",
                    [self._load(target=proxy), self._load(target=proxy, width=width), *queries],
                )

    def errors(self) -> Cases:
        wrong: dict[str, Call] = {}
        bad_layouts = [(gl.INTENSITY, gl.UNSIGNED_BYTE), (gl.COLOR_INDEX, gl.UNSIGNED_BYTE), (gl.RGBA, gl.BITMAP)]
        for layout in (*bad_layouts, (gl.RGBA, gl.UNSIGNED_SHORT_5_6_5), (gl.RGB, gl.UNSIGNED_SHORT_4_4_4_4)):
            wrong |= {
                f"{call.name} {_named(*layout)}": call
                for call in (self._load(layout), self._sub(0, 2, layout), _read(layout))
            }
        for call in (
            self._load(target=gl.FOG),
            self._sub(0, 2, target=gl.FOG),
            self._copy(target=gl.FOG),
            _read(target=gl.FOG),
        ):
            wrong[f"{call.name} target"] = call
        for width in (-1, 3):
            wrong |= {f"{call.name} width {width}": call for call in (self._load(width=width), self._copy(width=width))}
        wrong |= {f"{call.name} internal format": call for call in (self._load(internal=gl.BGRA), self._copy(gl.BGRA))}
        wrong |= {
            f"{call.name} proxy": call
            for call in (self._copy(target=gl.PROXY_COLOR_TABLE), _read(target=gl.PROXY_COLOR_TABLE))
        }
        wrong["too large"] = _call("glColorTable", _TABLE, gl.RGBA, 1 << 17, gl.RED, gl.UNSIGNED_BYTE, bytes(1 << 17))
        wrong["parameter name"] = _call("glColorTableParameterfv", _TABLE, gl.COLOR_TABLE_WIDTH, (1.0,) * 4)
        wrong["query name"] = _query(gl.FOG)
        for label, call in wrong.items():
            yield label, [self._load(), call, _call("glGetError"), _query(gl.COLOR_TABLE_WIDTH), _read()]
        for call in (self._load(), self._sub(0, 2), self._copy(), _read()):
            yield (
                f"{call.name} after glBegin",
                [self._load(), _call("glBegin", gl.POINTS), call, _call("glEnd"), _read()],
            )

    def buffers(self) -> Cases:
        shorts = gl.RGBA, gl.UNSIGNED_SHORT
        for label, offset, mapped in (
            ("in range", 8, False),
            ("past the end", 10, False),
            ("misaligned", 1, False),
            ("mapped", 0, True),
        ):
            for target in targets.BUFFER_BINDINGS:
                if target == gl.PIXEL_PACK_BUFFER:
                    use, result = (
                        _call("glGetColorTable", _TABLE, *shorts, Offset(offset)),
                        _call("glGetBufferSubData", target, 0, 72, Room(72)),
                    )
                else:
                    use, result = _call("glColorTable", _TABLE, gl.RGBA, _WIDTH, *shorts, Offset(offset)), _read()
                uses = (
                    [_call("glMapBuffer", target, gl.READ_ONLY), use, _call("glUnmapBuffer", target)]
                    if mapped
                    else [use]
                )
                filling = [
                    _call("glBindBuffer", target, 1),
                    _call("glBufferData", target, 72, self._random.randbytes(72), gl.STATIC_DRAW),
                ]
                yield (
                    f"{_named(target)} {label}",
                    [self._load(width=4), *filling, *uses, result]
                    if use.function.inputs
                    else [self._load(), *filling, *uses, result],
                )

    def lookups(self) -> Cases:
        for target in targets.IMAGING_TABLES:
            for base in _BASES:
                texture = _call("glTexImage2D", gl.TEXTURE_2D, 0, gl.RGBA8, 4, 2, 0, *_RGBA8, self._pixels())
                uses = [
                    _call("glDrawPixels", 4, 2, *_RGBA8, self._pixels()),
                    _call("glReadPixels", 1, 1, 4, 2, *_RGBA8, Room(32), source=self._pixels()),
                    _call("glCopyPixels", 8, 4, 4, 2, gl.COLOR, source=self._pixels()),
                    *(texture, _call("glGetTexImage", gl.TEXTURE_2D, 0, *_RGBA8, Room(32))),
                ]
                yield _named(target, base), [self._load(internal=base, target=target), _call("glEnable", target), *uses]

    def palettes(self) -> Cases:
        shared = gl.SHARED_TEXTURE_PALETTE_EXT
        for target in (*targets.PALETTE_TARGETS, gl.TEXTURE_COLOR_TABLE_SGI):
            yield (
                _named(target),
                [
                    self._load(internal=gl.RGBA8, target=target),
                    _query(gl.COLOR_TABLE_WIDTH, target),
                    _read(target=target),
                ],
            )
        for target, internal in ((gl.TEXTURE_2D, gl.RGBA8), (gl.TEXTURE_2D, gl.RGB8), (shared, gl.RGBA8)):
            image = _call(
                "glTexImage2D",
                gl.TEXTURE_2D,
                0,
                gl.COLOR_INDEX8_EXT,
                4,
                2,
                0,
                gl.COLOR_INDEX,
                gl.UNSIGNED_BYTE,
                self._random.randbytes(8),
            )
            calls = [
                self._load(internal=internal, target=target),
                *[_call("glEnable", shared)] * (target == shared),
                image,
            ]
            yield (
                f"texels through {_named(target, internal)}",
                [*calls, _call("glGetTexImage", gl.TEXTURE_2D, 0, *_RGBA8, Room(32))],
            )

    def lists_and_stacks(self) -> Cases:
        def compiled(*calls: Call) -> list[Call]:
            return [_call("glNewList", 1, gl.COMPILE), *calls, _call("glEndList")]

        yield (
            "a compiled load",
            [*compiled(self._load()), _query(gl.COLOR_TABLE_WIDTH), *self._scaled(), _call("glCallList", 1), _read()],
        )
        yield "a compiled error", [*compiled(self._load(width=3)), _call("glCallList", 1)]
        yield (
            "a proxy in a list",
            [*compiled(self._load(target=gl.PROXY_COLOR_TABLE)), _query(gl.COLOR_TABLE_WIDTH, gl.PROXY_COLOR_TABLE)],
        )
        changes = [_call("glEnable", _TABLE), *self._scaled()]
        yield (
            "pixel mode",
            [
                _call("glPushAttrib", gl.PIXEL_MODE_BIT),
                *changes,
                _call("glPopAttrib"),
                _call("glIsEnabled", _TABLE),
                self._load(),
                _read(),
            ],
        )


def suite(seed: int = 0) -> Trace:
    """Each context's label is its topic, a colon, and its case."""
    maker = _Suite(seed)
    topics: list[Callable[[], Cases]] = [
        *(
            maker.unpacking,
            maker.packing,
            maker.internal_formats,
            maker.pixel_store,
            maker.scale_and_bias,
            maker.sub_tables,
        ),
        *(
            maker.copies,
            maker.proxies,
            maker.errors,
            maker.buffers,
            maker.lookups,
            maker.palettes,
            maker.lists_and_stacks,
        ),
    ]
    items: list[Item] = []
    cases = ((topic.__name__.replace("_", " "), *case) for topic in topics for case in topic())
    for number, (topic, label, calls) in enumerate(cases, 1):
        items.append(Context(number, f"{topic}: {label}"))
        items += [Call(call.name, call.args, number, source=call.source) for call in calls]
    return Trace(Header(framebuffer=Framebuffer(64, 16)), items, "conformance suite")
