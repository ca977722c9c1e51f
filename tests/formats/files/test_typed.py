"""The text form as people type it."""

import json
import warnings

import pytest

import lutrace
from lutrace.formats import TraceError
from support import call, load, read_back
from support.irregular import either_way

HEADER = '{"lutrace":1}'
LOAD = '{"call":"glColorTable","args":["GL_COLOR_TABLE","GL_RGBA",1,"GL_RGBA","GL_UNSIGNED_BYTE",%s]}'
GET = '{"call":"glGetColorTable","args":["GL_COLOR_TABLE","GL_RGBA","GL_UNSIGNED_BYTE",{"out":4}],%s}'
PLAIN_LOAD = LOAD % '{"hex":"010203ff"}'


@pytest.fixture
def typed(tmp_path):
    def typed(*lines, name="typed.jsonl", encoding="utf-8"):
        (tmp_path / name).write_text("\n".join(lines), encoding)
        return lutrace.read(tmp_path / name)

    return typed


def header(**driver):
    return json.dumps({"lutrace": 1, "driver": driver})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["typed.jsonl", "typed.trace"])
@pytest.mark.parametrize("first", ["# größer als die Tabelle", "  // two entries, then more", " " * 20])
def test_comments_may_stand_anywhere_under_any_name(typed, first, name, encoding):
    lines = [first, HEADER + " # é", "\t# " + PLAIN_LOAD, PLAIN_LOAD + " // load", "//"]
    assert list(typed(*lines, name=name, encoding=encoding).calls()) == [load("010203ff")]


def test_a_comment_is_not_taken_for_a_payload(typed):
    trace = typed(HEADER, *(LOAD % "[1,2,3,4]" + f' # "hex":"{digits}"' for digits in ("01020304", "05060708")))
    assert either_way(lambda: list(trace.calls())) == [load("01020304")] * 2


def test_comments_count_as_lines_but_not_as_a_trace(typed):
    with pytest.raises(TraceError, match="line 4: unknown call"):
        list(typed("# one", HEADER, "# three", '{"call":"glNothing"}').calls())
    with pytest.raises(TraceError, match="empty, but for blank lines and comments"):
        typed("# nothing")


@pytest.mark.parametrize("data", ["[1,2,3,255]", '[1,2,3,"0xFF"]', '{"hex":"010203ff"}', '{"hex":[1,2,3,255]}'])
def test_bytes_may_be_listed_wherever_they_stand(typed, data):
    copy = '{"call":"glCopyColorTable","args":["GL_COLOR_TABLE","GL_RGBA",0,0,1],"source":%s}'
    buffer = '{"call":"glBufferSubData","args":["GL_PIXEL_UNPACK_BUFFER",0,4,%s]}'
    expected = b"\1\2\3\xff"
    assert list(typed(HEADER, LOAD % data, GET % f'"out":{data}', copy % data, buffer % data).calls()) == [
        load(expected),
        read_back(4, out=expected),
        call("glCopyColorTable", "COLOR_TABLE", "RGBA", 0, 0, 1, source=expected),
        call("glBufferSubData", "PIXEL_UNPACK_BUFFER", 0, 4, expected),
    ]


@pytest.mark.parametrize("wrong", ["256", "-1", "1.0", "true", '"10"', "[1]"])
def test_a_list_of_bytes_holds_nothing_else(typed, wrong):
    with pytest.raises(TraceError, match=r"line 2: glColorTable: data: .*whole numbers from 0 to 255"):
        list(typed(HEADER, LOAD % f"[0,0,0,{wrong}]").calls())


@pytest.mark.parametrize(
    "listed",
    [
        ["ARB_imaging", "EXT_texture3D", "EXT_packed_pixels"],
        ["gl_arb_imaging", "ext_texture3d", "gl_ext_packed_pixels"],
        [" imaging", "GL_EXT_TEXTURE3D", "GL_EXT_PACKED_PIXELS"],
        "GL_ARB_imaging GL_EXT_texture3D GL_EXT_packed_pixels ",
        ["GL_ARB_imaging, GL_EXT_texture3D, GL_EXT_packed_pixels"],
    ],
)
def test_extension_names_read_as_enums_do(typed, listed):
    driver = typed(header(extensions=listed, emulated=listed)).header.driver
    assert driver.extensions == driver.emulated == ("GL_ARB_imaging", "GL_EXT_texture3D", "GL_EXT_packed_pixels")


def test_an_extension_without_its_prefix_excuses_nothing(typed):
    lines = header(extensions=["ARB_imaging"]), PLAIN_LOAD, GET % '"error":"GL_NO_ERROR","out":"030201ff"'
    assert [each.index for each in lutrace.check(typed(*lines)).differences] == [1]


@pytest.mark.parametrize(
    ("lines", "doubt"),
    [
        ([HEADER, GET % '"error":0,"output":"00"'], """line 2: ignoring the key 'output'; the call has no "out\""""),
        ([HEADER, GET % '"error":0,"out":"","result":1', GET % '"error":0,"result":1'], "line 3: .*'result'"),
        ([HEADER, GET % '"out":"00","raised":"GL_INVALID_ENUM"'], 'the call has no "error"'),
        ([HEADER, '{"call":"glGetError","value":0}'], 'the call has no "ret"'),
        ([HEADER, GET % '"context":2'], "'context'; it belongs on a line of its own"),
        ([HEADER, '{"context":2,"share":1}'], "line 2: ignoring the key 'share'; did you mean shares"),
        (['{"lutrace":1,"Driver":{}}'], "line 1: ignoring the key 'Driver'; did you mean driver"),
        (['{"lutrace":1,"extensions":[]}'], 'it belongs inside "driver"'),
        (['{"lutrace":1,"steps":[{"call":"glEnd"}]}'], "each call in it belongs on a line of its own"),
        (['{"lutrace":1,"framebuffer":{"width":1,"height":1,"bit":[5,6,5,0]}}'], "did you mean bits"),
        ([header(extension=[])], "did you mean extensions"),
        ([header(extensions=["GL_EXT_palleted_texture"])], "did you mean GL_EXT_paletted_texture"),
        ([header(extensions=["GL_EXT_imaging"])], "did you mean GL_ARB_imaging"),
    ],
    ids=range(13),
)
def test_a_slip_gets_a_warning(typed, lines, doubt):
    with pytest.warns(lutrace.formats.TraceWarning, match=doubt):
        list(typed(*lines).items)


def test_other_keys_and_extensions_get_none(typed):
    others = ["GL_SGI_color_matrix", "GL_OES_compressed_paletted_texture", "GLX_ARB_multisample", "GL_3DFX_tbuffer"]
    with warnings.catch_warnings(action="error"):
        trace = typed(header(extensions=others, card="x"), GET % '"error":0,"out":"00","note":1')
        assert next(trace.calls()).extra == {"note": 1}
    assert trace.header.driver.extensions == tuple(others)


def test_warnings_come_once_each_and_end(typed):
    with warnings.catch_warnings(record=True, action="always") as given:
        list(typed(HEADER, *(GET % f'"key{number // 2}":0' for number in range(200))).items)
    assert [str(each.message).split("'")[1] for each in given] == [f"key{number}" for number in range(20)]


RECORDS = [json.loads(HEADER), json.loads(PLAIN_LOAD)]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([json.dumps(each, indent=2) for each in RECORDS], "line 1: .*pretty-printed JSON"),
        ([HEADER, PLAIN_LOAD.replace(",1,", ",\n1,")], "line 2: .*must be whole on one line"),
        ([json.dumps(RECORDS)], "line 1: this is one JSON array"),
        ([json.dumps(RECORDS, indent=2)], "line 1: this is one JSON array"),
        ([HEADER + ",", PLAIN_LOAD], "line 1: ',' follows the record"),
        ([HEADER + PLAIN_LOAD], "each has a line to itself"),
        ([HEADER, repr(RECORDS[1])], "plain double quotes"),
        ([HEADER, PLAIN_LOAD.replace('"call"', "\u201ccall\u201d")], "plain double quotes"),
        ([HEADER, LOAD % "[1,2,]"], "a comma stands before ]"),
        ([HEADER, LOAD % "[0xff]"], "a hex number needs quotes"),
        ([HEADER, PLAIN_LOAD.replace('"GL_RGBA"', "GL_RGBA")], "an enum needs quotes"),
    ],
    ids=range(11),
)
def test_json_of_another_shape_is_refused_with_the_cause(typed, lines, message):
    with pytest.raises(TraceError, match=message):
        list(typed(*lines).items)


def test_a_code_page_is_blamed_before_the_json(typed):
    with pytest.raises(TraceError, match="line 2: not valid Unicode text"):
        list(typed(HEADER, '{"context":1,"label":"\u8868\u793a"}', encoding="cp932").items)
