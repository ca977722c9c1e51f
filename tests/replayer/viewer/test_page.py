"""The page as people use it."""

import numpy as np
import pytest

import lutrace
from lutrace.formats import Context, Driver, Header
from lutrace.formats.landmarks import Caller, with_landmarks
from support import TRACES, call, load, trace_of

HOSTILE = '</script><img src=x onerror="document.title=1">$data<!--\x00\x1b\u202e'
AS_TEXT = '</script><img src=x onerror="document.title=1">$data<!--\\x00\\x1b\\u202e'
COLORS = np.array([(16 * entry, 255 - 16 * entry, 7, 255) for entry in range(16)], np.uint8)
FRAMES = 20


def palette_of(frame):
    """The last four entries cycle."""
    return np.concatenate([COLORS[:12], np.roll(COLORS[12:], frame, axis=0)])


def cycling():
    """After three calls, each frame has a bind and a load."""
    image = "COLOR_INDEX8_EXT", 4, 4, 0, "COLOR_INDEX", "UNSIGNED_BYTE", bytes(range(16))
    calls = [load("ffffffff"), call("glBindTexture", "TEXTURE_2D", 5), call("glTexImage2D", "TEXTURE_2D", 0, *image)]
    for frame in range(FRAMES):
        calls += [call("glBindTexture", "TEXTURE_2D", 5), load(palette_of(frame).tobytes(), target="TEXTURE_2D")]
    callers = {4 + 2 * frame: Caller("game", "cycle", "water.c", 7 + frame % 2) for frame in range(FRAMES)}
    return with_landmarks(trace_of(*calls), range(5, len(calls) + 1, 2), callers)


def focused(page):
    return page.page.evaluate("document.activeElement.id || document.activeElement.ariaLabel")


def tab_to(page, name):
    for _ in range(30):
        page.press("Tab")
        if focused(page) == name:
            return
    pytest.fail(f"Tab does not reach {name}")


def test_a_band_has_the_colors_of_each_frame(show):
    page = show(cycling())
    band = page.pixels(".band:nth-child(2) .colors")
    height, width = band.shape[:2]
    rows = ((np.arange(16) + 0.5) * height / 16).astype(int)
    for frame in range(FRAMES):
        assert np.array_equal(band[rows, int((frame + 0.95) * width / FRAMES)], palette_of(frame))
    page.page.click(".band:nth-child(2) .colors", position={"x": 7.9 * width / FRAMES, "y": 1})
    assert page.text("#position b") == "Frame 7"
    assert page.text("#tip").startswith("Frame 7, entry 0 R 0 G 255 B 7 A 255")


def test_zooming_keeps_the_cursor_in_view(show):
    page = show(cycling())
    page.press("+", "+")
    page.go("frame=17")
    band, playhead = (page.page.locator(each).last.bounding_box() for each in (".colors", "#playhead"))
    column = page.pixels(".band:nth-child(2) .colors")[:, int(playhead["x"] - band["x"])]
    assert column[-1].tolist() == palette_of(17)[-1].tolist()
    assert page.page.is_enabled("#zoom-out")


def test_playing_shows_the_texture_through_each_palette_and_stops_at_the_end(show):
    page = show(cycling())
    page.page.fill("#slider", "6")
    assert np.array_equal(page.pixels("#textures .pixels").reshape(16, 4), palette_of(6))
    page.page.click("#play")
    page.page.wait_for_selector("#play[aria-pressed=false]")
    assert page.text("#position b") == f"Frame {FRAMES - 1}"
    assert np.array_equal(page.pixels("#textures .pixels").reshape(16, 4), palette_of(FRAMES - 1))


def test_playing_by_calls_passes_through_a_frame_and_pauses_for_the_user(show):
    page = show(cycling())
    page.page.select_option("#speed", label="2 calls/s")
    page.page.click("#play")
    page.page.wait_for_function(
        "() => Number(document.querySelector('[aria-selected=true]').id.slice(5)) % 2"
    )  # a bind
    page.go("call=1")
    assert page.page.get_attribute("#play", "aria-pressed") == "false"


def test_changed_entries_are_marked_and_hovering_tells_both_values(show):
    page = show(cycling())
    page.go("frame=1")
    assert "4 changed" in page.cards("tables")["Palette 5"][0]
    overlay = page.pixels("#tables .card:nth-child(2) .overlay")
    cell = len(overlay) // 4
    assert np.flatnonzero(overlay[1::cell, 1::cell, 3]).tolist() == [12, 13, 14, 15]
    page.page.hover("#tables .card:nth-child(2) .picture", position={"x": 1.5 * cell, "y": 3.5 * cell})
    assert page.text("#tip") == "Entry 13 R 192 G 63 B 7 A 255 #c03f07 R 208 G 47 B 7 A 255 before"


def test_marks_leave_the_colors_of_a_large_table_visible(show):
    page = show(trace_of(*(load(bytes([value]) * 4 * 4096) for value in (0, 255))), size=(360, 700))
    marked = page.pixels("#tables .overlay")[..., 3] > 0
    assert marked[:, 0].all()
    assert marked.mean() < 0.05


def test_the_keyboard_alone_reaches_everything(show):
    page = show(cycling())
    tab_to(page, "speed")
    page.press(".", ".", ".", ",")
    assert page.text("#position b") == "Frame 2"
    tab_to(page, "slider")
    page.press("ArrowRight", "/")
    page.page.keyboard.type("WATER.c:7 table")
    assert page.text("#matches") == "10 matches"
    page.press("Enter", "ArrowDown", "j", "k")
    assert page.text("#detail").startswith("Call 16 \N{MIDDLE DOT} frame 6")
    assert page.text("#detail .caller") == "from cycle (water.c:7)"
    tab_to(page, "Tables")
    page.press("ArrowLeft", "End", "Enter", "ArrowDown", "ArrowDown", "ArrowRight")
    assert list(page.cards("tables")) == ["Palette 5"]
    assert page.text("#tip").startswith("Entry 5 R 80 G 175")
    page.press("Escape")
    assert len(page.cards("tables")) == 2
    tab_to(page, "Textures")
    page.press("ArrowRight", "ArrowRight")
    assert page.text("#tip").startswith("Texel 1, 0 \N{MIDDLE DOT} index 1 R 16")
    page.press("/")
    page.page.keyboard.type("#3")
    page.press("Enter", " ")
    page.page.wait_for_selector(f"#position :text('Frame {FRAMES - 1}')")
    page.press("?")
    assert page.page.is_visible("#keys")


def test_differences_are_marked_with_their_message_cause_and_pattern(show):
    trace = lutrace.read(TRACES / "rainbow.lutrace")
    report = lutrace.check(trace)
    page = show(trace, report)
    marks = page.pixels("#difference-lane canvas")[9, :, 3]
    assert set(np.flatnonzero(marks) * report.calls // len(marks)) == {each.index for each in report.differences}
    assert all(each.cause or each.pattern for each in report.differences)
    for each in report.differences:
        for panel in "#detail", "#findings .current":
            assert all(words in page.text(panel) for words in (each.message, each.cause or "", each.pattern or ""))
        page.press("n")
    last = report.differences[-1].index
    page.page.click("#difference-lane canvas", position={"x": np.flatnonzero(marks)[-1].item(), "y": 9})
    assert page.text("#position") == f"Call {last}"
    assert "Outside this part of the trace: 1 difference" in show(trace, report, calls=range(last)).text("#findings")


def test_calls_that_a_second_trace_adds_at_the_end_are_marked_on_the_last(show):
    calls = [load("102030ff", error=0), call("glEnable", "COLOR_TABLE", error=0)]
    report = lutrace.diff(trace_of(*calls), trace_of(*calls, call("glDisable", "COLOR_TABLE", error=0)))
    assert "glDisable" in show(trace_of(*calls), report).text("#detail .finding")


def test_text_from_a_trace_stays_text(show):
    items = Context(1, HOSTILE), load("102030ff", crash=HOSTILE, added=HOSTILE)
    trace = with_landmarks(
        trace_of(*items, header=Header(Driver(renderer=HOSTILE))), [1], {0: Caller(*[HOSTILE] * 3, 1)}
    )
    trace.name = "<b>&amp;"
    page = show(trace, lutrace.check(trace))
    for selector in "#facts", "#context", ".call .caller", "#detail .caller", "#detail .error", "#findings .message":
        assert AS_TEXT in page.page.locator(selector).text_content()
    assert page.page.title().startswith("<b>&amp;")
    assert page.page.locator("img").count() == 0


@pytest.mark.parametrize("frame_ends", [[], [0, 0]])
def test_an_empty_trace_says_so(show, frame_ends):
    page = show(with_landmarks(trace_of(), frame_ends))
    page.press(" ", ".", "j", "n", "+", "/", "x", "Enter", "End")
    page.page.click("#ruler")
    assert "0 calls" in page.text("#facts")
    assert page.page.get_attribute("#calls", "data-empty") == "There are no calls."


def test_only_what_is_on_the_screen_is_drawn(show):
    image = call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 1, 1, 0, "COLOR_INDEX", "UNSIGNED_BYTE", b"\0")
    calls = []
    for name in range(1, 2001):
        palette = load(name.to_bytes(3, "little") + b"\xff", target="TEXTURE_2D")
        calls += [call("glBindTexture", "TEXTURE_2D", name), image, palette]
    page = show(trace_of(*calls))
    page.go(f"call={3 * 1500 - 1}")
    assert page.cards("textures")["Texture 1500"][1].tobytes() == (1500).to_bytes(3, "little") + b"\xff"
    assert "Palette 1500" in page.page.locator(".band .heading").all_text_contents()
    assert page.page.locator("canvas").count() < 150


def test_a_list_taller_than_a_browser_allows_reaches_every_call(show):
    page = show(trace_of(*[call("glEnable", "COLOR_TABLE")] * 400_000))
    for index in 399_999, 234_567, 0:
        page.go(f"call={index}")
        row, calls = (page.page.locator(each).bounding_box() for each in (f"#call-{index}", "#calls"))
        assert calls["y"] - 2 <= row["y"] <= calls["y"] + calls["height"] - row["height"] + 2


def test_a_narrow_dark_window_has_every_panel_and_does_not_scroll_sideways(show):
    page = show(cycling(), size=(360, 700))
    page.page.emulate_media(color_scheme="dark")
    assert page.page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(17, 19, 23)"
    page.page.emulate_media(color_scheme="light")
    assert page.page.evaluate("document.documentElement.scrollWidth") <= 360
    for panel in "#timeline", "#tables", "#textures", "#calls-panel", "#state":
        assert page.page.locator(panel).bounding_box()["width"] > 320


def test_each_frame_shows_its_latest_screenshot(show):
    rows = [bytes([red, 0, 0]) * 4 + bytes([0, 9, 0]) * 4 for red in (50, 200)]
    calls = [call("lutraceScreenshot", 4, 2, data, added="screenshot") for data in rows]
    page = show(with_landmarks(trace_of(*calls), [1, 1, 2])).page
    pixel = "document.querySelector('#screenshots .pixels').getContext('2d').getImageData(0, 1, 1, 1).data[0]"
    for frame, red in ((2, 200), (1, 50)):
        page.evaluate(f"location.hash = '#frame={frame}'")
        page.wait_for_function(f"() => {pixel} === {red}")
    page.hover("#screenshots .picture", position={"x": 2, "y": 2})
    assert page.inner_text("#tip") == "Pixel 0, 1 · 0, 9, 0"
    assert not show(cycling()).page.is_visible("#screenshots")
