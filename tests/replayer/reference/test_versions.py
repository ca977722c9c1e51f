"""A driver is judged by its version and extensions."""

from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Header, Room, gl
from lutrace.formats.gl import targets
from lutrace.formats.gl.pixels import TYPES
from lutrace.formats.trace import Driver
from lutrace.replayer.probes import probed
from support import call, load, read_back, replayed, trace_of

RGBA8 = "RGBA", "UNSIGNED_BYTE"
PACKED = [code for code, type in TYPES.items() if type.fields]
IMAGE_MODES = "PACK_SKIP_IMAGES", "PACK_IMAGE_HEIGHT", "UNPACK_SKIP_IMAGES", "UNPACK_IMAGE_HEIGHT"


def header(version, extensions=targets.TABLE_EXTENSIONS):
    return Header(Driver(version=version, extensions=extensions))


def passes(head, *calls):
    return not lutrace.check(trace_of(*calls, header=head)).differences


def refused(each, error=gl.INVALID_ENUM):
    return replace(each, error=error)


def palette(data=bytes(4), internal="RGBA8", target="TEXTURE_2D", **rest):
    return load(data, internal, target=target, **rest)


def query(pname):
    return call("glGetIntegerv", pname, Room(16))


def image(target="TEXTURE_2D", internal="RGBA", format="RGBA"):
    return call("glTexImage2D", target, 0, internal, 1, 1, 0, format, "UNSIGNED_BYTE", bytes(4))


FEATURES = {
    ("1.0", "1.1"): [call("glBindTexture", "TEXTURE_2D", 1), call("glPushClientAttrib", 1), image(internal="RGBA8")],
    ("1.1.0", "1.2"): [
        *(palette(type=code, format="RGB" if len(TYPES[code].fields) == 3 else "RGBA") for code in PACKED),
        *(palette(format="BGR"), palette(format="BGRA"), read_back(4, "BGRA"), image(format="BGRA")),
        *(palette(target="TEXTURE_3D"), palette(target="PROXY_TEXTURE_3D"), palette(internal="RGBA")),
        call("glTexImage3D", "TEXTURE_3D", 0, "RGBA", 1, 1, 1, 0, *RGBA8, bytes(4)),
        *(call("glBindTexture", "TEXTURE_3D", 1), query("TEXTURE_BINDING_3D")),
        *(call("glPixelStorei", mode, 1) for mode in IMAGE_MODES),
        *map(query, IMAGE_MODES),
    ],
    ("1.2.1", "1.3"): [
        *(palette(target="TEXTURE_CUBE_MAP"), palette(target="PROXY_TEXTURE_CUBE_MAP")),
        *(image("TEXTURE_CUBE_MAP_POSITIVE_X"), query("TEXTURE_BINDING_CUBE_MAP")),
        *(call("glActiveTexture", gl.TEXTURE0 + 1), query("ACTIVE_TEXTURE")),
        *(call("glLoadTransposeMatrixf", (0.0,) * 16), query("TRANSPOSE_COLOR_MATRIX")),
    ],
    ("1.4", "1.5"): [call("glBindBuffer", "ARRAY_BUFFER", 1), call("glDeleteBuffers", 1, (1,))],
    ("2.0", "2.1"): [query("PIXEL_PACK_BUFFER_BINDING"), image(internal="SRGB8")],
    ("3.0", "3.1"): [call("glBindTexture", "TEXTURE_RECTANGLE", 1), image("TEXTURE_RECTANGLE")],
    ("4.4", "4.5"): [call("glGetnColorTable", "COLOR_TABLE", *RGBA8, 4, Room(4))],
}


@pytest.mark.parametrize(("before", "since", "used"), [(*key, each) for key in FEATURES for each in FEATURES[key]])
def test_a_feature_is_optional_before_its_version_and_required_from_then(before, since, used):
    assert passes(header(before), refused(used))
    assert passes(header(before), replace(used, error=gl.NO_ERROR))
    assert not passes(header(since), refused(used))


def test_an_unknown_version_must_have_packed_types():
    assert not passes(Header(), refused(load(bytes(4), type="UNSIGNED_INT_8_8_8_8")))


def test_a_listed_extension_makes_its_feature_required():
    assert not passes(header("1.4", (targets.PIXEL_BUFFERS,)), refused(query("PIXEL_PACK_BUFFER_BINDING")))


@pytest.mark.parametrize(("error", "right", "wrong"), [(gl.INVALID_ENUM, 10, 20), (gl.NO_ERROR, 20, 10)])
def test_later_calls_are_judged_by_what_the_driver_did(error, right, wrong):
    loads = palette(bytes([10] * 4), error=0), palette(bytes([20] * 4), format="BGRA", error=error)
    for value, expected in ((right, True), (wrong, False)):
        assert passes(header("1.1"), *loads, read_back(4, target="TEXTURE_2D", out=bytes([value] * 4))) == expected


def test_one_error_stands_for_all_that_a_list_uses_and_the_driver_lacks():
    packed = palette(b"\xff" * 4, type="UNSIGNED_INT_8_8_8_8")
    listed = call("glNewList", 1, "COMPILE"), packed, packed, call("glEndList")
    after = call("glCallList", 1, error="INVALID_ENUM"), read_back(4, target="TEXTURE_2D", out=bytes(4))
    assert passes(header("1.1"), palette(), *listed, *after)


def test_only_a_palette_may_refuse_luminance():
    assert passes(header("2.1"), refused(palette(format="LUMINANCE")))
    assert passes(header("2.1"), palette(), refused(read_back(4, "LUMINANCE_ALPHA", target="TEXTURE_2D")))
    assert not passes(header("2.1"), refused(load(bytes(4), format="LUMINANCE")))


@pytest.mark.parametrize(("other", "optional"), [((), True), ((targets.COLOR_SUBTABLE,), False)])
def test_sub_tables_are_no_part_of_sgi_color_table(other, optional):
    sub_table = refused(call("glColorSubTable", "COLOR_TABLE", 0, 1, *RGBA8, bytes(4)), gl.INVALID_OPERATION)
    assert passes(header("1.1", (targets.SGI_COLOR_TABLE, *other)), load(bytes(4)), sub_table) == optional


def test_probes_raise_no_alarm_where_the_driver_refused_the_load():
    later = {gl.TEXTURE_3D, gl.UNSIGNED_INT_8_8_8_8, gl.PACK_SKIP_IMAGES}
    program = trace_of(
        call("glPixelStorei", "PACK_SKIP_IMAGES", 1),
        palette(bytes(range(8))),
        call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 1, 1, 0, "COLOR_INDEX", "UNSIGNED_BYTE", b"\1"),
        *(palette(b"\xff" * size, type="UNSIGNED_INT_8_8_8_8") for size in (4, 16)),
        palette(target="TEXTURE_3D"),
    )
    calls = list(probed(program).calls())
    results = iter(replayed(*(each for each in calls if later.isdisjoint(each.args))))
    answered = [next(results) if later.isdisjoint(each.args) else refused(each) for each in calls]
    report = lutrace.check(trace_of(*answered, header=header("1.1.0", (targets.PALETTES,))))
    assert report.differences == []
    assert report.read_backs == 13
