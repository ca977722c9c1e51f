"""What the page shows after a call, against the reference run call by call."""

import random

import numpy as np
import pytest

import lutrace
from lutrace.formats import Context, Room, gl
from lutrace.formats.gl import enums, targets
from lutrace.formats.gl.pixels import STORE_DEFAULTS
from lutrace.formats.landmarks import with_landmarks
from lutrace.replayer.reference import Machine
from support import TRACES, call, load, trace_of
from support.irregular import irregular_calls, palette_calls, streaming_calls

SHARED = "SHARED_TEXTURE_PALETTE_EXT"
INDICES = "COLOR_INDEX", "UNSIGNED_BYTE"
ROOMY = 1700, 1200  # a window in which all cards are on the screen


def bind(name, **rest):
    return call("glBindTexture", "TEXTURE_2D", name, **rest)


def indexed(width, height, data, level=0, **rest):
    return call("glTexImage2D", "TEXTURE_2D", level, "COLOR_INDEX8_EXT", width, height, 0, *INDICES, data, **rest)


def textured_calls(seed):
    """Stretches of palette loads, between calls that change textures in every way."""
    dice = random.Random(seed)

    def patch():
        return call(
            "glTexSubImage2D", "TEXTURE_2D", 0, dice.randrange(5), dice.randrange(3), 4, 2, *INDICES, dice.randbytes(8)
        )

    def palette(target):
        return load(dice.randbytes(64), dice.choice(["RGBA8", "RGB8"]), target=target)

    actions = [
        lambda: [bind(dice.randrange(4)), indexed(8, 4, dice.randbytes(32)), palette("TEXTURE_2D")],
        lambda: [bind(dice.randrange(4)), patch(), patch()],
        lambda: [palette(SHARED), call(dice.choice(["glEnable", "glDisable"]), SHARED)],
        lambda: [call("glPushAttrib", 0xFFFFF), call("glEnable", SHARED), bind(2), call("glPopAttrib")],
        lambda: [call("glNewList", 1, "COMPILE"), bind(1), patch(), patch(), palette("TEXTURE_2D"), call("glEndList")],
        lambda: [call("glCallList", 1)],
        lambda: [call("glPixelTransferi", "INDEX_OFFSET", dice.randrange(3))],
        lambda: palette_calls(40),
    ]
    endings = [
        call("glDeleteTextures", 1, (2,)),
        call("glTexImage2D", "TEXTURE_2D", 0, "RGBA", 1, 1, 0, "RGBA", "UNSIGNED_BYTE", bytes(4)),
    ]
    calls = []
    for _ in range(70):
        calls += [dice.choice(endings)] if dice.random() < 0.08 else dice.choice(actions)()
    return calls


def models_after(calls, indices):
    machine = Machine(lutrace.formats.Header())
    for index, each in enumerate(calls):
        machine.execute(each, index)
        if index in indices:
            yield index, machine.model(1)


def label(texture):
    return texture.name or f"0 ({enums.name(texture.target).removeprefix('GL_TEXTURE_')})"


def tables_in(model):
    tables = {enums.name(target)[3:]: model.table(target) for target in targets.IMAGING_TABLES}
    tables["Shared palette"] = model.table(gl.SHARED_TEXTURE_PALETTE_EXT)
    for unit in range(model.units_used):
        tables["TEXTURE_COLOR_TABLE_SGI" + (f", unit {unit}" if unit else "")] = model.own_table(
            gl.TEXTURE_COLOR_TABLE_SGI, unit
        )
    tables |= {f"Palette {label(texture)}": texture.palette for texture in model.all_textures()}
    return {name: table for name, table in tables.items() if table.entries}


def colors_of(table, image):
    return image.rgba8()[0][..., [3, 3, 3] if table.base == gl.ALPHA else [0, 1, 2]]


def assert_shows(page, model):
    """With the alpha off, since a canvas keeps the colors of translucent pixels only roughly."""
    cards, tables = page.cards("tables"), tables_in(model)
    assert cards.keys() == tables.keys()
    for name, (caption, pixels) in cards.items():
        assert f"{tables[name].width} \N{MULTIPLICATION SIGN} {enums.name(tables[name].internalformat)[3:]}" in caption
        assert np.array_equal(pixels.reshape(-1, 4)[:, :3], colors_of(tables[name], tables[name].entries())[0])
    cards = page.cards("textures")
    textures = {f"Texture {label(texture)}": texture for texture in model.all_textures() if texture.indexed}
    assert cards.keys() == textures.keys()
    for name, (caption, pixels) in cards.items():
        palette, level = model.palette_for(textures[name]), textures[name].level((gl.TEXTURE_2D, 0))
        assert ("no palette" in caption) == (not palette.entries)
        if palette.entries:
            texels = palette.entries().selected(level.indices(), False)
            defined = level.indices()[0] >= 0
            assert np.array_equal(pixels[..., :3][defined], colors_of(palette, texels)[defined])
            assert not pixels[~defined].any()
    shown = {name: value for name, (value, _) in page.settings().items()}
    for cap in targets.SWITCHES:
        assert shown[enums.name(cap)[3:]] == ("on" if model.enabled(cap, 0) else "off")
    for mode in (*STORE_DEFAULTS, *targets.CORE_TRANSFER):
        assert float(shown[enums.name(mode)[3:]]) == pytest.approx(model.setting(mode))
    assert shown["TEXTURE_BINDING_2D"] == str(model.bound(gl.TEXTURE_2D, 0).name)


def showing_all(page):
    page.page.uncheck("#alpha")
    page.page.check("#all-settings")
    return page


@pytest.mark.parametrize(
    ("make", "seed"),
    [(textured_calls, 1), (textured_calls, 2), (irregular_calls, 3), (streaming_calls, 4), (streaming_calls, 5)],
)
def test_the_state_after_random_calls_is_the_references(show, make, seed):
    calls = make(seed)
    page = showing_all(show(trace_of(*calls), size=ROOMY))
    for index, model in models_after(calls, random.Random(seed).sample(range(len(calls)), 8)):
        page.go(f"call={random.Random(index).randrange(len(calls))}")  # so that the page comes from either side
        page.go(f"call={index}")
        assert_shows(page, model)


def test_a_real_capture_shows_the_references_state(show):
    trace = lutrace.read(TRACES / "pcsxr.lutrace")
    page = showing_all(show(trace))
    for index, model in models_after(list(trace.calls()), (2, 3, 8, 100)):
        page.go(f"call={index}")
        assert_shows(page, model)


def test_a_part_starts_from_the_state_that_earlier_frames_left(show):
    calls = textured_calls(1)
    trace = with_landmarks(trace_of(*calls), [100, 301, 301, 340])
    page = showing_all(show(trace, size=ROOMY, frames=range(2, 4)))
    assert page.text("#facts") == "frames 2\N{EN DASH}3 \N{MIDDLE DOT} calls 301\N{EN DASH}339"
    for frame, (_, model) in enumerate(models_after(calls, (300, 339)), 2):
        page.go(f"frame={frame}")
        assert_shows(page, model)


def test_each_piece_of_state_names_the_call_that_set_it(show):
    calls = [call("glPixelStorei", "PACK_ALIGNMENT", 1), load("102030ff"), call("glEnable", "COLOR_TABLE"), bind(3)]
    page = show(trace_of(*calls, indexed(1, 1, b"\0")))
    assert page.settings() == {
        "COLOR_TABLE": ("on", "call 2"),
        "PACK_ALIGNMENT": ("1", "call 0"),
        "TEXTURE_BINDING_2D": ("3", "call 3"),
    }
    assert page.cards("textures")["Texture 3"][0].endswith("call 4 no palette")
    page.page.click("#tables a")
    page.page.wait_for_selector("#call-1[aria-selected=true]")
    page = show(trace_of(*calls), calls=range(3, 4))
    assert page.settings()["PACK_ALIGNMENT"] == ("1", "earlier")
    assert page.cards("tables")["COLOR_TABLE"][0].endswith("call 1")


def test_a_shared_texture_goes_through_the_current_contexts_palette(show):
    first = [bind(1), indexed(1, 1, b"\0"), load("ff0000ff", target="TEXTURE_2D")]
    second = [load("00ff00ff", target=SHARED, context=2), call("glEnable", SHARED, context=2)]
    page = show(trace_of(*first, Context(2, shares=1), *second, Context(1), bind(0)))
    for index, color in (4, [0, 255, 0, 255]), (5, [255, 0, 0, 255]):
        page.go(f"call={index}")
        assert page.cards("textures")["Texture 1, context 1"][1].ravel().tolist() == color
    assert ("ctx" in page.text("#tables .heading"), "ctx" in page.text("#textures .heading")) == (True, False)


def test_texels_without_data_are_empty_and_wide_indices_stay_whole(show):
    colors = b"".join(bytes((entry % 256, entry // 256, 0, 255)) for entry in range(512))
    wide = "COLOR_INDEX", "UNSIGNED_SHORT"
    page = show(
        trace_of(
            load(colors, target="TEXTURE_2D"),
            call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX16_EXT", 2, 1, 0, *wide, None),
            call("glTexSubImage2D", "TEXTURE_2D", 0, 1, 0, 1, 1, *wide, (512 + 300).to_bytes(2, "little")),
        )
    )
    assert page.pixels("#textures .pixels").tolist() == [[[0, 0, 0, 0], [44, 1, 0, 255]]]
    page.page.focus("#textures .scroller")
    page.press("ArrowRight")
    assert page.text("#tip").endswith("never given data")
    page.press("ArrowRight")
    assert "index 812, entry 300 R 44 G 1 B 0 A 255" in page.text("#tip")


def test_alpha_alone_and_indices_without_a_palette_show_as_grays(show):
    image = call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX2_EXT", 4, 1, 0, *INDICES, bytes(range(4)))
    page = showing_all(show(trace_of(load("00000040000000c0", "ALPHA"), image)))
    assert page.pixels("#tables .pixels")[0, :, 0].tolist() == [0x40, 0xC0]
    assert page.pixels("#textures .pixels")[0, :, 0].tolist() == [0, 85, 170, 255]


def test_levels_and_slices_can_be_chosen(show):
    def volume(level, side, data):
        return call("glTexImage3D", "TEXTURE_3D", level, "COLOR_INDEX8_EXT", side, side, side, 0, *INDICES, data)

    calls = [
        call("glPixelStorei", "UNPACK_ALIGNMENT", 1),
        load(b"".join(bytes((entry, 0, 0, 255)) for entry in range(16)), target="TEXTURE_3D"),
        *(volume(0, 2, bytes(range(8))), volume(1, 1, b"\x09")),
        call("glTexSubImage3D", "TEXTURE_3D", 0, 1, 0, 0, 1, 1, 2, *INDICES, b"\x0a\x0b"),
    ]
    page = show(trace_of(*calls))
    assert page.pixels("#textures .pixels")[..., 0].tolist() == [[4, 11], [6, 7]]
    page.page.fill("#slice", "0")
    assert page.pixels("#textures .pixels")[..., 0].tolist() == [[0, 10], [2, 3]]
    page.page.select_option("#level", label="Level 1")
    assert page.pixels("#textures .pixels")[..., 0].tolist() == [[9]]


def test_an_error_of_the_reference_is_told_where_the_driver_gave_another(show):
    query = call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), error="INVALID_OPERATION")
    page = show(trace_of(load(bytes(12)), load(bytes(12), error="INVALID_VALUE"), query))
    assert page.page.locator(".call .error").all_text_contents() == [
        "INVALID_VALUE on the reference",
        "INVALID_VALUE",
        "INVALID_OPERATION; no error on the reference",
    ]
