"""Patterns, on results that are written out here as a faulty driver would give them."""

import random
from dataclasses import replace

import numpy as np
import pytest

import lutrace
from lutrace.formats import Call, Context, Header, Room, Trace
from lutrace.formats.trace import unrolled
from support import call, load, read_back, trace_of
from support.random_calls import RandomCalls

POST = "POST_CONVOLUTION_COLOR_TABLE"


def table(seed=0, width=16):
    return np.random.default_rng(seed).integers(0, 256, (width, 4), np.uint8)


def got(entries, **rest):
    data = np.asarray(entries).astype(np.uint8).tobytes()
    return read_back(len(data), error=0, out=data, **rest)


def loaded(entries, **rest):
    return load(entries.tobytes(), error=0, **rest)


def told(*calls):
    return [each.pattern for each in lutrace.check(trace_of(*calls)).differences]


def but(entries, where, value):
    changed = entries.astype(int)
    changed[where] = value
    return changed


FUNCTIONS = {
    "values keep only 4 bits": lambda t: t & 0xF0,
    "values keep only 6 bits": lambda t: t & 0xFC | t >> 6,
    "alpha keeps only 1 bit": lambda t: but(t, np.s_[:, 3], (t[:, 3] > 127) * 255),
    "red and blue keep only 5 bits and green keeps only 6 bits": lambda t: t & [0xF8, 0xFC, 0xF8, 0xFF],
    "green and blue are swapped": lambda t: t[:, [0, 2, 1, 3]],
    "channels are permuted: RGBA holds ARGB": lambda t: t[:, [3, 0, 1, 2]],
    "blue equals green": lambda t: t[:, [0, 1, 1, 3]],
    "green is 0": lambda t: but(t, np.s_[:, 1], 0),
    "alpha is always 0.502": lambda t: but(t, np.s_[:, 3], 128),
    "alpha is inverted": lambda t: t ^ [0, 0, 0, 255],
    "red, green and blue are multiplied by alpha": lambda t: but(t, np.s_[:, :3], t[:, :3] * (t[:, 3:] / 255)),
    "values are multiplied by 0.5": lambda t: t // 2,
    "values are cut off above 0.784": lambda t: np.minimum(t, 200),
    "entries are reversed": lambda t: t[::-1],
    "entries are shifted down by 1": lambda t: np.roll(t, -1, axis=0),
    "entries are shifted up by 2": lambda t: but(np.roll(t, 2, axis=0), np.s_[:2], 0),
    "entries repeat after the first 4": lambda t: t[np.arange(len(t)) % 4],
    "entries trade places: each index is XORed with 1": lambda t: t[np.arange(len(t)) ^ 1],
    "entries trade places: bits 1 and 3 of the index are swapped": lambda t: t[
        [at & ~10 | (at & 2) << 2 | (at & 8) >> 2 for at in range(len(t))]
    ],
    "entries trade places: the bits of the index are reversed": lambda t: t[
        [int(f"{at:0{len(t).bit_length() - 1}b}"[::-1], 2) for at in range(len(t))]
    ],
    "in green, entries are shifted up by 1": lambda t: but(t, np.s_[1:, 1], t[:-1, 1]),
    "the right entries come in another order": lambda t: np.random.default_rng(0).permutation(t),
    "the right values come in another order": lambda t: t.T.reshape(-1, 4),
    "the last entry repeats the one before": lambda t: but(t, -1, t[-2]),
    "all values are 0 in the last entry": lambda t: but(t, -1, 0),
    "alpha is 0 in the first entry": lambda t: but(t, (0, 3), 0),
    "all values are 0 in the second half of the entries": lambda t: but(t, np.s_[len(t) // 2 :], 0),
    "nothing is written for the last entry": lambda t: but(t, -1, 0xA5),
    "glGetColorTable writes nothing, as if it or the load had no effect": lambda t: np.full_like(t, 0xA5),
    "values are wrong only in the last entry": lambda t: but(t, -1, t[-1] ^ [77, 140, 23, 201]),
    "values are wrong only in blue": lambda t: but(t, np.s_[:, 2], table(9, len(t))[:, 0]),
}


@pytest.mark.parametrize("pattern", FUNCTIONS)
def test_a_function_of_the_entries_is_found_and_holds_for_other_sizes(pattern):
    tables = [table(1, 16), table(2, 256), table(3, 32)]
    assert told(*(each for t in tables for each in (loaded(t), got(FUNCTIONS[pattern](t))))) == [pattern] * 3


@pytest.mark.parametrize("pattern", [name for name in FUNCTIONS if "wrong only in the" not in name])
def test_one_value_against_a_pattern_rules_it_out(pattern):
    entries = table(4, 256)
    result = FUNCTIONS[pattern](entries).astype(int)
    result[100, 0] ^= 0x80
    assert told(loaded(entries), got(result)) != [pattern]


@pytest.mark.parametrize("width", [1, 2, 4, 16, 256])
def test_noise_gets_no_pattern(width):
    calls = [each for seed in range(30) for each in (loaded(table(seed, width)), got(table(100 + seed, width)))]
    assert set(told(*calls)) == {None}


A, B = table(5), table(6)
SHORTS = np.random.default_rng(7).integers(0, 1 << 16, (16, 4)).astype("<u2")
COPIED = call("glCopyColorTable", "COLOR_TABLE", "RGBA", 2, 0, 16, source=A.tobytes())
PAINTED = call("glReadPixels", 2, 0, 16, 2, "RGBA", "UNSIGNED_BYTE", Room(128), source=A.tobytes() + B.tobytes())
SCALED = [
    call("glColorTableParameterfv", "COLOR_TABLE", f"COLOR_TABLE_{name}", (value,) * 4)
    for name, value in (("SCALE", 0.5), ("BIAS", 0.4))
]
PATCH = call("glColorSubTable", "COLOR_TABLE", 4, 6, "RGBA", "UNSIGNED_BYTE", B.tobytes())
PALETTE = {"target": "TEXTURE_2D"}
OTHER_CALLS = {
    "the earlier contents stay, as if glColorTableSGI had no effect": [
        loaded(A),
        replace(loaded(B), name="glColorTableSGI"),
        got(A),
    ],
    "the earlier contents stay, as if glColorTable had no effect": [
        loaded(A),
        *[call("glGetError", ret=0), call("glPixelStorei", "PACK_ALIGNMENT", 1)] * 40,
        loaded(B),
        got(A),
    ],
    "the result is as if glColorSubTable had no effect": [
        loaded(A),
        call("glColorSubTable", "COLOR_TABLE", 4, 4, "RGBA", "UNSIGNED_BYTE", B.tobytes()),
        got(A),
    ],
    "the result is as if the start of glColorSubTable were 1 more": [
        loaded(A),
        call("glColorSubTable", "COLOR_TABLE", 4, 4, "RGBA", "UNSIGNED_BYTE", B.tobytes()),
        got(but(A, np.s_[5:9], B[:4])),
    ],
    "in a sub-table, entries are reversed": [loaded(A), PATCH, got(but(A, np.s_[4:10], B[5::-1]))],
    "in a sub-table, green is 0": [loaded(A), PATCH, got(but(A, np.s_[4:10], B[:6] * [1, 0, 1, 1]))],
    "glColorSubTable leaves alpha unchanged": [loaded(A), PATCH, got(but(A, np.s_[4:10, :3], B[:6, :3]))],
    "glColorSubTable leaves the end of its range unchanged": [loaded(A), PATCH, got(but(A, np.s_[4:8], B[:4]))],
    "glColorSubTable leaves the start of its range unchanged": [loaded(A), PATCH, got(but(A, np.s_[6:10], B[2:6]))],
    "glColorSubTable leaves some values in its range unchanged": [
        loaded(A),
        PATCH,
        got(but(A, np.s_[4:10:2], B[:6:2])),
    ],
    "the bytes of GL_UNSIGNED_SHORT are swapped as they are read": [
        load(SHORTS.tobytes(), width=16, type="UNSIGNED_SHORT"),
        call("glColorSubTableEXT", "COLOR_TABLE", 4, 6, "RGBA", "UNSIGNED_SHORT", SHORTS.tobytes()),
        got(np.round(but(SHORTS.byteswap(), np.s_[4:10], SHORTS[:6].byteswap()) / 257)),
    ],
    f"the result equals another target's contents: GL_COLOR_TABLE has those of GL_{POST}": [
        loaded(A),
        loaded(B, target=POST),
        got(B),
    ],
    "the result is another texture's, as if glBindTexture had no effect": [
        *(call("glBindTexture", "TEXTURE_2D", 1), loaded(A, **PALETTE)),
        *(call("glBindTexture", "TEXTURE_2D", 2), loaded(B, **PALETTE)),
        *(call("glBindTexture", "TEXTURE_2D", 1), got(B, **PALETTE)),
    ],
    "the result is another context's, as if its glColorTable had been called in this one": [
        loaded(A),
        replace(loaded(B), context=2),
        got(B),
    ],
    "the result equals other source pixels: one row up": [PAINTED, COPIED, got(B)],
    "the same bytes are read as another type: GL_SHORT as GL_UNSIGNED_SHORT": [
        load(SHORTS.tobytes(), width=16, type="SHORT"),
        got(np.round(SHORTS / 257)),
    ],
    "the bias is added before the scale": [*SCALED, loaded(A), got((A + 102.0) / 2)],
    "the scale is applied twice": [*SCALED, loaded(A), got(A / 4 + 102)],
    "the bias is added twice": [*SCALED, loaded(A), got(np.minimum(A / 2 + 204, 255))],
    "the result is as if glColorTableParameterfv(GL_COLOR_TABLE_BIAS) ignored alpha": [
        *SCALED,
        loaded(A),
        got(A / 2 + [102, 102, 102, 0]),
    ],
    "a table's scale and bias act again as it is read back": [loaded(A), *SCALED, got(A / 2 + 102)],
    "the imaging stages act on a table as it is read back": [
        loaded(table(8, 256)),
        call("glEnable", "COLOR_TABLE"),
        got(table(8, 256)[table(8, 256), np.arange(4)]),
    ],
    "lookups leave alpha unchanged": [
        loaded(table(8, 256)),
        call("glEnable", "COLOR_TABLE"),
        call(
            *("glDrawPixels", 16, 1, "RGBA", "UNSIGNED_BYTE", A.tobytes()),
            out=but(table(8, 256)[A, np.arange(4)], np.s_[:, 3], A[:, 3]).astype(np.uint8).tobytes(),
        ),
    ],
    "GL_COLOR_TABLE_WIDTH is 1 too small": [
        loaded(A),
        call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), out=(15,)),
    ],
    "GL_COLOR_TABLE_WIDTH is written as integers where floats are due": [
        loaded(A),
        call("glGetColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), out=(16 * 2.0**-149,)),
    ],
    "GL_COLOR_TABLE_WIDTH is written as floats where integers are due": [
        loaded(A),
        call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), out=(0x41800000,)),
    ],
    "glIsEnabled says that GL_COLOR_TABLE is on where it should be off": [call("glIsEnabled", "COLOR_TABLE", ret=1)],
    "glColorTable raises GL_INVALID_ENUM where it should succeed": [load(A.tobytes(), error="INVALID_ENUM")],
}


@pytest.mark.parametrize("pattern", OTHER_CALLS)
def test_a_result_that_other_calls_would_give(pattern):
    assert told(*OTHER_CALLS[pattern]) == [pattern]


@pytest.mark.parametrize(
    ("pattern", "keyed", "key", "changed"),
    [
        ("alpha is 0 where red, green and blue are 0", np.s_[:3], 0, np.s_[3]),
        ("alpha is 0 where green is 0 and red and blue are at the maximum", np.s_[:3], [255, 0, 255], np.s_[3]),
        ("red, green and blue are 0 where alpha is 0", np.s_[3], 0, np.s_[:3]),
    ],
)
def test_a_color_key_is_one_pattern_wherever_its_entries_are(pattern, keyed, key, changed):
    calls = []
    for seed, rows in enumerate(([4], [0], [2, 9, 15])):
        entries = but(table(seed) | 4, (rows, keyed), key).astype(np.uint8)
        calls += [loaded(entries), got(but(entries, (rows, changed), 0))]
    assert told(*calls) == [pattern] * 3


def test_a_first_entry_that_is_black_once_is_not_taken_for_a_key():
    tables = [but(table(seed) | 4, np.s_[0, :3], 40 * seed).astype(np.uint8) for seed in range(3)]
    calls = [each for t in tables for each in (loaded(t), got(but(t, (0, 3), 0)))]
    assert told(*calls) == ["alpha is 0 in the first entry"] * 3


def test_a_number_is_not_blamed_on_a_load_that_a_read_back_shows_to_have_worked():
    width = call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), out=(0,))
    assert told(loaded(A), width, got(A)) == ["GL_COLOR_TABLE_WIDTH reads as 0"]


def test_a_pattern_of_whole_tables_holds_under_a_sub_table_that_is_right():
    calls = [loaded(A), got(A[::-1]), PATCH, got(but(A[::-1], np.s_[4:10], B[:6]))]
    assert told(*calls) == ["entries are reversed"] * 2


def test_a_pattern_is_not_put_down_to_sub_tables_if_a_whole_table_shows_it_too():
    whole = [*SCALED[:1], call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_BIAS", (0.0,) * 4), loaded(A)]
    calls = [loaded(A), PATCH, got(but(A, np.s_[4:10], B[5::-1])), *whole, got(A[::-1] / 2)]
    assert told(*calls) == ["entries are reversed"] * 2


def test_a_pattern_may_act_before_the_scale_and_bias():
    blank = np.s_[:, 1]
    calls = [loaded(A), got(but(A, blank, 0)), *SCALED, loaded(B), got(but(B / 2 + 102, blank, 102))]
    assert told(*calls) == ["green is 0"] * 2


def test_one_value_among_many_results_of_another_fault_gets_no_pattern_of_its_own():
    lone = [loaded(np.uint8([[86, 1, 2, 3]])), got([[169, 1, 2, 3]])]
    others = [each for seed in range(20) for each in (loaded(table(seed)), got(table(seed)[::-1]))]
    assert told(*lone) == ["red is inverted"]
    assert told(*lone, *others) == [None] + ["entries are reversed"] * 20


def test_a_refusal_is_one_pattern_unless_the_table_may_be_too_large():
    refused = [load(table(0, width).tobytes(), error="INVALID_ENUM") for width in (16, 256, 4096)]
    usual, large = "it should succeed", "no error or GL_TABLE_TOO_LARGE is due"
    assert told(*refused) == [f"glColorTable raises GL_INVALID_ENUM where {due}" for due in (usual, usual, large)]


def test_a_move_does_not_fit_by_leaving_the_wrong_entries_open():
    entries, part = table(1, 256), table(2, 40)
    patch = call("glColorSubTable", "COLOR_TABLE", 8, 40, "RGBA", "UNSIGNED_BYTE", part.tobytes())
    result = but(entries, np.s_[8:48], np.vstack([part[[0, 37]], table(3, 38)]))
    assert told(loaded(entries), patch, got(result)) == [None]


def test_one_number_among_many_wrong_ones_is_not_described_by_chance():
    stuck = call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), out=(128,))
    assert told(loaded(table(0, 64)), stuck) == ["GL_COLOR_TABLE_WIDTH is multiplied by 2"]
    calls = [each for width in (64, *[1, 2, 4, 8] * 3) for each in (loaded(table(0, width)), stuck)]
    assert not any("multiplied" in (pattern or "") for pattern in told(*calls))


def test_a_shift_is_not_put_down_to_the_one_channel_that_was_read():
    red = read_back(16, "RED", error=0, out=np.roll(B[:, 0], -3).tobytes())
    calls = [loaded(A), got(np.roll(A, -1, axis=0)), loaded(B), red]
    assert told(*calls) == ["entries are shifted down by 1 or 3"] * 2


def test_a_pattern_from_read_backs_explains_lookups():
    entries = table(8, 256)
    drawn = (entries & 0xF0)[A, np.arange(4)].tobytes()
    lookup = call("glDrawPixels", 16, 1, "RGBA", "UNSIGNED_BYTE", A.tobytes(), out=drawn)
    calls = [loaded(B), got(B & 0xF0), loaded(entries), call("glEnable", "COLOR_TABLE"), lookup]
    assert told(*calls) == ["values keep only 4 bits"] * 2


def test_a_pattern_is_fitted_on_top_of_a_cause_that_shows_elsewhere():
    skipping = call("glPixelStorei", "UNPACK_SKIP_PIXELS", 16)
    both = np.concatenate([A, B]).tobytes()
    items = [skipping, load(both, width=16), got(A), load(both, width=16, target=POST), got(A[::-1], target=POST)]
    found = lutrace.check(Trace(Header(), [Context(1), *items])).differences
    assert [(each.deviations, each.pattern) for each in found] == [
        (("ignores-unpack-skip-pixels",), None),
        ((), "entries are reversed"),
    ]


def test_diff_gives_patterns_for_either_side():
    right, wrong = (trace_of(loaded(A), got(result)) for result in (A, A[::-1]))
    assert [each.pattern for each in lutrace.diff(right, wrong).differences] == ["entries are reversed"]
    assert [each.pattern for each in lutrace.diff(wrong, right).differences] == [
        "in the first trace, entries are reversed"
    ]


def spoiled(item, dice):
    if not isinstance(item, Call) or dice.random() < 0.6:
        return item
    if isinstance(item.out, bytes):
        return replace(item, out=dice.choice([dice.randbytes(len(item.out)), bytes(len(item.out)), item.out[::-1]]))
    if isinstance(item.out, tuple):
        return replace(item, out=tuple(dice.choice([0, 1, -7, float("nan"), 1e30]) for _ in item.out))
    return replace(item, error=dice.choice([0, 0x500, 0x502])) if dice.random() < 0.2 else item


@pytest.mark.parametrize("seed", range(3))
def test_the_search_copes_with_any_calls_and_results(seed):
    dice, right = random.Random(seed), lutrace.replay(RandomCalls(seed, wildness=0.03).trace(contexts=2, length=40))
    wrong = Trace(right.header, [spoiled(item, dice) for item in unrolled(right.items)])
    told = [[(each.index, each.cause, each.pattern) for each in lutrace.check(wrong).differences] for _ in range(2)]
    assert told[0] == told[1]
    assert told[0]
