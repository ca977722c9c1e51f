"""A large drawn image is computed, counted and stored channel by channel, with the plain path's results."""

import random

import numpy as np
import pytest

import lutrace
from lutrace.formats import Header, Room, gl
from lutrace.formats.gl import targets
from lutrace.formats.gl.pixels import IMAGE_LAYOUTS
from lutrace.formats.planes import PlanarCall
from lutrace.replayer.reference import Answers, Machine
from support import call, load, trace_of

WIDTH, HEIGHT = 280, 241
COMMON = [("LUMINANCE", "UNSIGNED_BYTE"), ("RGB", "UNSIGNED_BYTE"), ("LUMINANCE", "UNSIGNED_SHORT")]
BASES = "ALPHA", "LUMINANCE", "LUMINANCE_ALPHA", "INTENSITY", "RGB", "RGBA"


class Pipeline(random.Random):
    """Some stages, and an image that is drawn through them."""

    def __init__(self, seed, odd=()):
        super().__init__(seed)
        self.odd = odd

    def numbers(self, count):
        kinds = [0, 1, 0.5, 0.25], [0] * 5 + [1], [self.uniform(-0.3, 0.8) for _ in range(count)]
        return tuple(self.choices([*self.choice(kinds), *self.odd], k=count))

    def table(self):
        target, entries = self.choice(targets.IMAGING_TABLES), self.choice([1, 2, 256, 256, 4096])
        yield load(self.randbytes(4 * entries), self.choice(BASES), target=target)
        yield call("glEnable", target)

    def scale(self):
        modes = self.choice([targets.SCALES, targets.POST_CONVOLUTION_SCALES, targets.POST_MATRIX_SCALES])
        modes += self.choice([(), targets.BIASES, targets.POST_CONVOLUTION_BIASES, targets.POST_MATRIX_BIASES])
        yield from (call("glPixelTransferf", *each) for each in zip(modes, self.numbers(8), strict=False))

    def maps(self):
        for name in targets.PIXEL_MAPS[2:]:
            size = self.choice([1, 4, 32])
            yield call("glPixelMapfv", name, size, self.numbers(size))
        yield call("glPixelTransferi", self.choice(["MAP_COLOR", "INDEX_SHIFT", "INDEX_OFFSET"]), self.randint(-2, 2))

    def matrix(self):
        yield from (call("glMatrixMode", "COLOR"), call("glLoadMatrixf", self.numbers(16)))

    def filter(self):
        width, height, format = self.randint(1, 5), self.randint(1, 5), self.choice(["LUMINANCE", "RGBA"])
        row, image = (np.array(self.numbers(4 * count), np.float32) for count in (5, 25))
        target = self.choice([gl.CONVOLUTION_2D, gl.SEPARABLE_2D])
        size = target, self.choice(BASES), width, height, format, "FLOAT"
        if target == gl.SEPARABLE_2D:
            yield call("glSeparableFilter2D", *size, row, image)
        else:
            yield call("glConvolutionFilter2D", *size, image)
        mode = self.choice([gl.REDUCE, gl.CONSTANT_BORDER, gl.REPLICATE_BORDER])
        yield call("glConvolutionParameteri", target, "CONVOLUTION_BORDER_MODE", mode)
        yield call("glConvolutionParameterfv", target, "CONVOLUTION_BORDER_COLOR", self.numbers(4))
        yield call("glEnable", target)

    def storage(self):
        mode, value = self.choice([("SWAP_BYTES", 1), ("ROW_LENGTH", 7), ("ALIGNMENT", 8), ("SKIP_PIXELS", 3)])
        yield call("glPixelStorei", f"UNPACK_{mode}", value)

    def trace(self, layout=None):
        kinds = self.table, self.table, self.scale, self.maps, self.matrix, self.filter, self.storage
        stages = [each for kind in kinds if self.random() < 0.5 for each in kind()]
        pixels = self.randbytes(16 * (WIDTH + 4) * HEIGHT)
        return trace_of(*stages, call("glDrawPixels", WIDTH, HEIGHT, *(layout or self.choice(COMMON)), pixels))


def compared_with_plain_path(trace, folder, monkeypatch):
    """Gives whether the last call was drawn channel by channel."""
    replay = lutrace.replay(trace)
    lutrace.write(folder / "replay.lutrace", replay)
    in_memory, is_planar = list(replay.calls()), isinstance([*replay.items.planar][-1], PlanarCall)
    monkeypatch.setenv("LUTRACE_FAST_PATHS", "0")
    plain = list(lutrace.replay(trace).calls())
    assert plain[-1].out
    assert in_memory == plain
    assert [each.out for each in lutrace.read(folder / "replay.lutrace").calls()] == [each.out for each in plain]
    return is_planar


@pytest.mark.parametrize("seed", range(120))
def test_any_stages(seed, tmp_path, monkeypatch):
    assert compared_with_plain_path(Pipeline(seed).trace(), tmp_path, monkeypatch)


@pytest.mark.parametrize("layout", IMAGE_LAYOUTS, ids=lambda each: "{:x}-{:x}".format(*each))
def test_any_layout(layout, tmp_path, monkeypatch):
    trace = Pipeline(sum(layout)).trace(layout)
    if (type := IMAGE_LAYOUTS[layout].type).kind == "f":  # random bytes would have large exponents
        small = bytes(value & (0x33 if type.fields else 0x3F) for value in range(256))
        trace.items[-1] = trace.items[-1].with_bytes(lambda pixels: pixels.translate(small))
    assert compared_with_plain_path(trace, tmp_path, monkeypatch)


@pytest.mark.parametrize("seed", range(30))
def test_extreme_numbers(seed, tmp_path, monkeypatch):
    compared_with_plain_path(Pipeline(seed, odd=[[np.inf, np.nan, 1e30][seed % 3]]).trace(), tmp_path, monkeypatch)


@pytest.mark.parametrize("seed", range(80))
def test_statistics_from_distinct_values_are_those_from_all_pixels(seed, monkeypatch):
    dice = Pipeline(seed)
    *stages, draw = dice.trace(dice.choice(list(IMAGE_LAYOUTS)) if seed % 2 else None).calls()
    few = bytes(dice.choices(range(256), k=dice.choice([2, 16, 256])) * 128)[:256]
    gathering = [
        call("glHistogram", "HISTOGRAM", dice.choice([4, 32]), "RGBA", 0),
        call("glMinmax", "MINMAX", "RGBA", 0),
    ]
    trace = trace_of(
        *stages,
        *gathering,
        *(call("glEnable", each.args[0]) for each in gathering),
        draw.with_bytes(lambda pixels: pixels.translate(few)),
        call("glGetHistogram", "HISTOGRAM", 0, "RGBA", "UNSIGNED_INT", Room(512)),
        call("glGetMinmax", "MINMAX", 0, "RGBA", "UNSIGNED_SHORT", Room(16)),
    )

    def allowed():
        machine = Machine(Header(), Answers())
        outcomes = [machine.execute(each, index) for index, each in enumerate(trace.calls())]
        return [outcome.out.parts[0].image.colors for outcome in outcomes[-2:]]

    quick, quick_ranges = list(lutrace.replay(trace).calls()), allowed()
    monkeypatch.setenv("LUTRACE_FAST_PATHS", "0")
    assert quick == list(lutrace.replay(trace).calls())
    assert np.frombuffer(quick[-2].out, "<u4")[: 4 * gathering[0].args[1]].sum() > 4 * (WIDTH - 5) * (HEIGHT - 5)
    for ours, plain in zip(quick_ranges, allowed(), strict=True):
        np.testing.assert_allclose(ours, plain, atol=1e-12)


def viewing(frames):
    """One 16-bit image under a window that moves, as a medical viewer draws it."""
    image = np.random.default_rng(1).integers(0, 1 << 16, (480, 640), np.uint16)
    yield call("glEnable", "COLOR_TABLE")
    for frame in range(frames):
        yield load(((np.arange(4096) + 5 * frame) // 16).astype(np.uint8), "LUMINANCE", 4096, "LUMINANCE")
        yield call("glDrawPixels", 640, 480, "LUMINANCE", "UNSIGNED_SHORT", image)


def test_a_replay_holds_an_image_once_for_many_tables(tmp_path):
    """The frames are more than a reader keeps, so it has to forget in step with the writer."""
    lutrace.write(path := tmp_path / "replay.lutrace", lutrace.replay(trace_of(*viewing(120))))
    assert path.stat().st_size < 4 * 640 * 480 * 3
    drawn = (each for each in lutrace.read(path).calls() if each.name == "glDrawPixels")
    for frame, each in enumerate(drawn):
        entry = (int.from_bytes(each.args[-1][-2:], "little") * 4095 + 32767) // 65535
        assert each.out[-4:] == bytes([(entry + 5 * frame) // 16 % 256] * 3 + [255])
    assert frame == 119


def test_a_replay_as_text_spells_the_images_out(tmp_path):
    lutrace.write(tmp_path / "replay.jsonl", replay := lutrace.replay(trace_of(*viewing(1))))
    assert list(lutrace.read(tmp_path / "replay.jsonl").calls()) == list(replay.calls())
