"""Exact values, against the specification's formulas in rational arithmetic."""

import math
import struct
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lutrace.formats import gl
from lutrace.formats.gl import enums
from lutrace.formats.gl.pixels import INTERNAL_FORMATS, PixelStore
from support import call, load, read_back, replayed

FORMATS = {"RED": "R", "GREEN": "G", "BLUE": "B", "ALPHA": "A", "LUMINANCE": "L", "LUMINANCE_ALPHA": "LA"}
FORMATS |= {name: name for name in ("RGB", "BGR", "RGBA", "BGRA")}
PLAIN = {"UNSIGNED_BYTE": "B", "BYTE": "b", "UNSIGNED_SHORT": "H", "SHORT": "h", "UNSIGNED_INT": "I", "INT": "i"}
PACKED = ["BYTE_3_3_2", "BYTE_2_3_3_REV", "SHORT_5_6_5", "SHORT_5_6_5_REV", "SHORT_4_4_4_4", "SHORT_4_4_4_4_REV"]
PACKED += [
    "SHORT_5_5_5_1",
    "SHORT_1_5_5_5_REV",
    "INT_8_8_8_8",
    "INT_8_8_8_8_REV",
    "INT_10_10_10_2",
    "INT_2_10_10_10_REV",
]


class Layout:
    """One pixel as a list of (bits, signed), worked out from the names alone."""

    def __init__(self, format, type):
        self.format, self.type, self.components = format, type, FORMATS[format]
        self.fields = [int(word) for word in type.split("_") if word.isdigit()]  # from the top bit down
        self.code = PLAIN["_".join(type.split("_")[:2]) if self.fields else type]
        self.size = struct.calcsize(self.code) * (1 if self.fields else len(self.components))
        self.reversed = type.endswith("REV")
        self.bits = self.fields[:: -1 if self.reversed else 1] or [8 * struct.calcsize(self.code)] * len(
            self.components
        )

    def __repr__(self):
        return f"{self.format} {self.type}"

    def decode(self, pixel):
        numbers = struct.unpack(f"<{self.size // struct.calcsize(self.code)}{self.code}", pixel)
        if not self.fields:
            return list(numbers)
        digits = iter(f"{numbers[0]:0{8 * self.size}b}")
        return [int("".join(next(digits) for _ in range(bits)), 2) for bits in self.fields][
            :: -1 if self.reversed else 1
        ]

    def to_rgba(self, pixel):
        rgba = {"R": 0, "G": 0, "B": 0, "A": 1}
        for component, number, bits in zip(self.components, self.decode(pixel), self.bits, strict=True):
            value = max(Fraction(2 * number + 1 if self.code.islower() else number, 2**bits - 1), 0)
            rgba |= dict.fromkeys("RGB" if component == "L" else component, value)
        return rgba

    def from_rgba(self, rgba):
        scaled = [
            rgba[component.replace("L", "R")] * (2**bits - 1)
            for component, bits in zip(self.components, self.bits, strict=True)
        ]
        return [math.floor(((value - 1) / 2 if self.code.islower() else value) + Fraction(1, 2)) for value in scaled]


LAYOUTS = [Layout(format, type) for format in FORMATS for type in PLAIN]
LAYOUTS += [
    Layout(format, f"UNSIGNED_{type}")
    for type in PACKED
    for format in (["RGB"] if sum(map(str.isdigit, type.split("_"))) == 3 else ["RGBA", "BGRA"])
]


def convert(data, source, destination, *before):
    width = len(data) // source.size
    loading = load(data, width=width, format=source.format, type=source.type)
    return replayed(*before, loading, read_back(width * destination.size, destination.format, destination.type))[-1].out


@pytest.mark.parametrize("layout", LAYOUTS, ids=repr)
def test_every_layout_converts_exactly_both_ways(layout):
    wide = Layout("RGBA", "UNSIGNED_SHORT")
    for source, destination in ((layout, wide), (wide, layout), (layout, layout)):
        pixels = [bytes((37 * n + 101 * at) % 256 for at in range(source.size)) for n in range(14)] + [
            bytes(source.size),
            b"\xff" * source.size,
        ]
        out = convert(b"".join(pixels), source, destination)
        got = [destination.decode(out[at : at + destination.size]) for at in range(0, len(out), destination.size)]
        assert got == [destination.from_rgba(source.to_rgba(pixel)) for pixel in pixels]


@given(st.sampled_from([layout for layout in LAYOUTS if layout.code.isupper()]), st.data())
def test_unsigned_pixels_come_back_as_they_went_in(layout, data):
    pixels = data.draw(st.binary(min_size=4 * layout.size, max_size=4 * layout.size))
    assert convert(pixels, layout, layout) == pixels


stores = st.builds(
    PixelStore,
    st.integers(0, 1),
    st.integers(0, 1),
    st.integers(0, 9),
    st.integers(0, 3),
    st.integers(0, 5),
    st.sampled_from([1, 2, 4, 8]),
    st.integers(0, 2),
    st.integers(0, 2),
)


@given(
    st.sampled_from([layout for layout in LAYOUTS if layout.code.isupper()]), stores, st.randoms(use_true_random=False)
)
def test_storage_modes_place_the_row(layout, store, random):
    stride = math.ceil(layout.size * (store.row_length or 4) / store.alignment) * store.alignment
    first, element = store.skip_rows * stride + store.skip_pixels * layout.size, struct.calcsize(layout.code)
    row = random.randbytes(4 * layout.size)
    stored = b"".join(row[at : at + element][:: -1 if store.swap_bytes else 1] for at in range(0, len(row), element))
    setters = {
        side: [call("glPixelStorei", f"{side}_{mode}", value) for mode, value in store._asdict().items()]
        for side in ("PACK", "UNPACK")
    }
    form = {"format": layout.format, "type": layout.type}
    assert (
        replayed(*setters["UNPACK"], load(bytes(first) + stored, width=4, **form), read_back(len(row), **form))[-1].out
        == row
    )
    packed = replayed(*setters["PACK"], load(row, width=4, **form), read_back(first + len(row) + 3, **form))[-1].out
    assert packed == b"\xa5" * first + stored + b"\xa5" * 3


@pytest.mark.parametrize(
    ("data", "type", "read_as", "expected"),
    [
        ("00", "BYTE", "UNSIGNED_BYTE", "01"),
        ("80", "UNSIGNED_BYTE", "UNSIGNED_INT", "80808080"),
        ("ff", "UNSIGNED_BYTE", "INT", "ffffff7f"),
        ("0000003f", "FLOAT", "UNSIGNED_SHORT", "0080"),
        ("0000c07f", "FLOAT", "UNSIGNED_BYTE", "00"),
        ("0000807f", "FLOAT", "FLOAT", "0000803f"),
        ("3333", "UNSIGNED_SHORT", "FLOAT", "cdcc4c3e"),
        ("01000000", "UNSIGNED_INT", "UNSIGNED_INT", "01000000"),
    ],
)
def test_pinned_values(data, type, read_as, expected):
    assert (
        replayed(load(data, width=1, format="RED", type=type), read_back(len(expected) // 2, "RED", read_as))[
            -1
        ].out.hex()
        == expected
    )


def test_there_are_38_internal_formats_and_each_keeps_its_components():
    kept = {gl.ALPHA: "00000004", gl.LUMINANCE: "01000000", gl.LUMINANCE_ALPHA: "01000004", gl.INTENSITY: "01000000"}
    kept |= {gl.RGB: "01020300", gl.RGBA: "01020304"}
    assert len(INTERNAL_FORMATS) == 38
    for internal, (base, _) in INTERNAL_FORMATS.items():
        assert replayed(load("01020304", enums.name(internal)), read_back(4))[-1].out.hex() == kept[base]


def test_scale_and_bias_come_before_the_only_clamp():
    scale = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_SCALE", (0.25, -1.0, 2.0, 1.0))
    bias = call("glColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_BIAS", (0, 0, 0, -1))
    loading = load(struct.pack("<4f", 2, -0.75, 0.75, 1.125), width=1, type="FLOAT")
    assert replayed(scale, bias, loading, read_back(16, type="FLOAT"))[-1].out == struct.pack(
        "<4f", 0.5, 0.75, 1, 0.125
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("type", "bits"), [("HALF_FLOAT", "017c"), ("FLOAT", "0100807f")])
def test_a_signaling_nan_raises_no_warning(type, bits):
    drawn = call("glDrawPixels", 1, 1, "LUMINANCE", type, bytes.fromhex(bits))
    assert replayed(load("01020304"), call("glEnable", "COLOR_TABLE"), drawn)[-1].error == 0
