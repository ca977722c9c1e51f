"""diff pairs textures, buffers and lists by what they hold, whatever their names."""

import random
from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Offset, Room
from support import call, load, trace_of
from support.textures import bind, indices, palette, use


def differences(first, second, **options):
    traces = (lutrace.replay(trace_of(*calls)) for calls in (first, second))
    return [(each.call, each.symptom) for each in lutrace.diff(*traces, **options).differences]


def texture(name, seed):
    return [bind(name), palette(seed), indices(bytes([seed % 4, seed // 4 % 4, 1, 2]))]


def delete(*names):
    return call("glDeleteTextures", len(names), names)


def level(names):
    asked = call("glGetIntegerv", "TEXTURE_BINDING_2D", Room(1))
    loads = [each for seed, name in enumerate(names) for each in texture(name, seed)]
    return [*loads, *(each for name in names * 30 for each in (bind(name), use(name), asked)), delete(*names)]


@pytest.mark.parametrize("names", [[2, 3, 4, 5], [4, 3, 2, 1], [900, 7, 1, 55]])
def test_other_names_are_no_difference(names):
    assert differences(level([1, 2, 3, 4]), level(names)) == []


def test_textures_that_hold_the_same_pair_in_order():
    first, second = ([each for name in names for each in texture(name, 0)] for names in ([1, 2, 3], [2, 3, 4]))
    assert differences([*first, bind(1), use(1)], [*second, bind(2), use(2)]) == []
    assert differences([*first, bind(1), use(1)], [*second, bind(3), use(3)]) != []


def test_a_name_that_is_used_again_is_another_texture():
    first = [each for seed in range(40) for each in (*texture(1, seed), delete(1))]
    second = [each for seed in range(40) for each in (*texture(10 + seed % 7, seed), delete(10 + seed % 7))]
    assert differences(first, second) == differences(second, first) == []


def test_a_changed_palette_is_found_under_other_names():
    second = level([2, 3, 4, 5])
    second[4] = palette(99)
    assert differences(level([1, 2, 3, 4]), second) == [("glColorTable", "changed")]


@pytest.mark.parametrize("names", [(1, 2), (7, 8)])
@pytest.mark.parametrize("ignore_timing", [False, True])
@pytest.mark.parametrize("has_images", [False, True])
def test_swapped_palettes_are_a_difference(names, ignore_timing, has_images):
    def textures(names, seeds):
        parts = (
            [bind(name), palette(seed), indices(bytes([at] * 4))]
            for at, (name, seed) in enumerate(zip(names, seeds, strict=True))
        )
        return [each for part in parts for each in part[: 2 + has_images]]

    assert differences(textures((1, 2), (0, 1)), textures(names, (1, 0)), ignore_timing=ignore_timing)


def test_one_more_texture_with_a_palette_is_one_difference():
    first = [each for seed in range(6) for each in texture(1 + seed, seed)]
    second = [each for name, seed in enumerate([0, 1, 9, 2, 3, 4, 5], 1) for each in texture(name, seed)]
    assert [symptom for _, symptom in differences(first, second)] == ["added"]


ORDINARY = call("glTexImage2D", "TEXTURE_2D", 0, "RGBA8", 1, 1, 0, "RGBA", "UNSIGNED_BYTE", b"abcd")


def test_a_texture_that_bears_on_no_table_is_no_difference():
    first = [*texture(1, 0), palette(5), delete(1)]
    second = [
        bind(1),
        ORDINARY,
        *texture(2, 0),
        bind(1),
        bind(3),
        ORDINARY,
        delete(3),
        bind(2),
        palette(5),
        delete(1, 2),
    ]
    assert differences(first, second) == differences(second, first) == []


def test_an_image_through_a_table_bears_on_it():
    table = [load(bytes(8)), call("glEnable", "COLOR_TABLE")]
    assert differences(table, [*table, bind(3), ORDINARY]) == [("glBindTexture", "added")]


def test_buffers_and_lists_pair_too():
    def program(buffer, first_list, data=bytes(range(8))):
        unpack = "PIXEL_UNPACK_BUFFER"
        from_buffer = call("glColorTable", "COLOR_TABLE", "RGBA", 2, "RGBA", "UNSIGNED_BYTE", Offset(0))
        calls = [
            call("glBindBuffer", unpack, buffer),
            call("glBufferData", unpack, 8, data, "STATIC_DRAW"),
            from_buffer,
        ]
        calls.append(call("glDeleteBuffers", 1, (buffer,)))
        for seed in range(2):
            calls += [call("glNewList", first_list + seed, "COMPILE"), palette(seed), call("glEndList")]
        calls += [call("glCallList", first_list + 1), call("glListBase", first_list)]
        return [*calls, call("glCallLists", 2, "UNSIGNED_INT", (1, 0)), call("glDeleteLists", first_list, 2)]

    assert differences(program(1, 1), program(6, 2)) == []
    assert differences(program(1, 1), program(6, 2, bytes(8))) == [("glBufferData", "changed")]


@pytest.mark.parametrize("seed", range(5))
def test_any_renaming_of_many_textures_that_take_the_same_palettes_is_undone(seed):
    chance = random.Random(seed)
    steps = [(chance.randrange(30), chance.randrange(6)) for _ in range(1500)]
    names = chance.sample(range(1, 60), 30)
    first = [each for name, colors in steps for each in (bind(name + 1), palette(colors))]
    second = [each for name, colors in steps for each in (bind(names[name]), palette(colors))]
    for place in (41, 901):
        second[place] = replace(second[place], args=palette(77).args)
    assert differences(first, second) == [("glColorTable", "changed")] * 2
