"""The page as people use it."""

import numpy as np
import pytest

import lutrace
from lutrace.formats import Context, Driver, Header
from lutrace.formats.landmarks import Caller, with_landmarks
from lutrace.replayer.compare import sightings
from support import TRACES, call, load, read_back, trace_of
from support.inspecting import bind, image

HOSTILE = '</script><img src=x onerror="document.title=1">$data<!--\x00\x1b\u202e'
AS_TEXT = '</script><img src=x onerror="document.title=1">$data<!--\\x00\\x1b\\u202e'
COLORS = np.array([(16 * entry, 255 - 16 * entry, 7, 255) for entry in range(16)], np.uint8)
FRAMES = 20


def palette_of(frame):
    """The last four entries cycle."""
    return np.concatenate([COLORS[:12], np.roll(COLORS[12:], frame, axis=0)])


def cycling():
    """After three calls, each frame has a bind and a load."""
    layout = "COLOR_INDEX8_EXT", 4, 4, 0, "COLOR_INDEX", "UNSIGNED_BYTE", bytes(range(16))
    calls = [load("ffffffff"), call("glBindTexture", "TEXTURE_2D", 5), call("glTexImage2D", "TEXTURE_2D", 0, *layout)]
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
    texel = call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 1, 1, 0, "COLOR_INDEX", "UNSIGNED_BYTE", b"\0")
    calls = []
    for name in range(1, 2001):
        palette = load(name.to_bytes(3, "little") + b"\xff", target="TEXTURE_2D")
        calls += [call("glBindTexture", "TEXTURE_2D", name), texel, palette]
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


def checked(trace, calls=range(1 << 31), **options):
    with sightings.wanted_in(calls):
        return lutrace.check(trace, **options)


def read_wrongly(frames):
    """Each frame loads a new table, and reads entry 5 back as white."""
    calls = []
    for frame in range(frames):
        entries = COLORS.copy()
        entries[0, :2] = divmod(frame, 256)
        wrong = entries.copy()
        wrong[5] = 255
        calls += [load(entries.tobytes(), error=0), read_back(64, error=0, out=wrong.tobytes())]
    return with_landmarks(trace_of(*calls), range(2, 2 * frames + 1, 2))


def test_differences_that_a_report_has_no_room_for_are_marked_too(show):
    trace = read_wrongly(1200)
    page = show(trace, checked(trace))
    page.go("call=2301")
    assert "differs" in page.page.get_attribute("#call-2301", "class")
    assert "entry 5 red is 255, expected 80" in page.text("#detail .finding")
    assert (page.text("#difference-count"), page.page.locator("#findings .finding").count()) == ("1,200", 1)
    page = show(trace, checked(trace, range(2100, 2302)), frames=range(1050, 1151))
    assert page.text("#difference-count") == "101"
    assert "Outside this part of the trace: 1,099 differences" in page.text("#findings")


def test_differences_past_those_in_words_are_still_marked(show, monkeypatch):
    monkeypatch.setattr(sightings, "MOST_IN_WORDS", 3)
    trace = read_wrongly(1010)
    page = show(trace, checked(trace))
    page.go("call=2019")
    assert (page.text("#difference-count"), "differs too" in page.text("#detail .finding")) == ("1,010", True)


def test_a_wrong_entry_is_marked_with_both_colors(show):
    trace = read_wrongly(2)
    page = show(trace, checked(trace))
    assert "1 entry differs" in page.cards("tables")["COLOR_TABLE"][0]
    overlay = page.pixels("#tables .overlay")
    cell = len(overlay) // 4
    halves = overlay[cell * 3 // 4 :: cell, cell * 3 // 4 :: cell].reshape(16, 4)
    assert (np.flatnonzero(halves[:, 3]).tolist(), halves[5].tolist()) == ([5], [255] * 4)
    page.page.hover("#tables .picture", position={"x": 1.5 * cell, "y": 1.5 * cell})
    both = "R 80 G 175 B 7 A 255 expected R 255 G 255 B 255 A 255 actual"
    assert both in page.text("#tip")
    assert f"Entry 5 {both}" in page.text("#detail")
    page.go("call=2")
    assert "differs" not in page.cards("tables")["COLOR_TABLE"][0]


def test_a_drivers_wrong_entries_are_marked_and_both_drivers_are_named(show, mesa7):
    bank = np.concatenate([COLORS[:1], COLORS])
    calls = [bind(5), image([[15, 15], [15, 15]]), call("glPixelStorei", "UNPACK_SKIP_PIXELS", 1)]
    trace = trace_of(
        *calls, load(bank.tobytes(), width=16, target="TEXTURE_2D"), header=Header(Driver("Old", "Voodoo"))
    )
    page = show(trace, checked(trace, driver="mesa-7.6"))
    assert "entries differ" in page.cards("tables")["Palette 5"][0]
    assert "recorded on Voodoo \N{MIDDLE DOT} replayed on Mesa OffScreen" in page.text("#facts")


def test_a_table_that_shrinks_says_so(show):
    page = show(trace_of(load(bytes(1024)), load(bytes(64))))
    assert "was 256 \N{MULTIPLICATION SIGN} RGBA" in page.cards("tables")["COLOR_TABLE"][0]


def test_a_narrow_band_loses_no_change_between_its_pixels(show):
    entries, calls = np.full((1024, 4), 255, np.uint8), []
    for entry in range(0, 1024, 31):
        entries[entry, 0] = entry // 8
        calls.append(load(entries.tobytes()))
    band = show(trace_of(*calls)).pixels(".band .colors")
    columns = band[:, ((np.arange(len(calls)) + 0.5) * band.shape[1] / len(calls)).astype(int), 0]
    assert len(band) < 256
    assert (columns < 255).sum(axis=0).tolist() == list(range(1, len(calls) + 1))


def box_of(page, selector):
    return page.page.locator(selector).first.bounding_box()


def test_an_enlarged_picture_grows_zooms_at_the_pointer_and_pans(show):
    indices = np.arange(256 * 256).reshape(256, 256) % 16
    trace = trace_of(bind(1), image(indices), bind(2), image(indices), load(COLORS.tobytes(), error="INVALID_ENUM"))
    page = show(trace, checked(trace), size=(1366, 657))
    small = box_of(page, "#textures .picture")["width"]
    page.page.click("#textures .picture")
    fitted = box_of(page, "#textures .picture")
    assert fitted["width"] >= max(2 * small, 256)
    x, y = round(fitted["x"] + fitted["width"] / 2), round(fitted["y"] + fitted["height"] / 4)
    page.press("+", "+")
    assert box_of(page, "#textures .picture")["width"] > 3 * fitted["width"]
    assert page.page.is_disabled("#zoom-out")
    page.page.mouse.move(x, y)
    texel, width = page.text("#tip b"), box_of(page, "#textures .picture")["width"]
    page.page.mouse.wheel(0, -200)
    page.page.wait_for_function(f"() => document.querySelector('#textures .picture').offsetWidth > {width}")
    page.page.mouse.move(x, y + 0.01)
    assert page.text("#tip b") == texel
    before = box_of(page, "#textures .picture")
    page.page.mouse.down()
    page.page.mouse.move(x - 50, y + 30)
    page.page.mouse.up()
    after = box_of(page, "#textures .picture")
    assert (round(after["x"] - before["x"]), round(after["y"] - before["y"])) == (-50, 30)
    page.press("0")
    assert box_of(page, "#textures .picture") == fitted


def test_the_timeline_pans_and_leaves_the_cursor(show):
    page = show(cycling())
    page.press("+", "+")
    lefts, ruler = [box_of(page, "#pan > div")["x"]], box_of(page, "#ruler")
    page.press("]")
    lefts.append(box_of(page, "#pan > div")["x"])
    page.page.hover("#pan > div")
    page.page.mouse.down()
    page.page.mouse.move(ruler["x"] + ruler["width"], ruler["y"])
    page.page.mouse.up()
    lefts.append(box_of(page, "#pan > div")["x"])
    assert lefts[0] < lefts[1] < lefts[2]
    assert page.pixels(".band:nth-child(2) .colors")[-1, -1].tolist() == palette_of(FRAMES - 1)[-1].tolist()
    assert page.text("#position b") == "Frame 0"


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("call=4", "this page has calls 9 to 14"),
        ("frame=9", "this page has frames 3 to 5"),
        ("call=x", "names no call"),
    ],
)
def test_an_address_that_names_nothing_says_so(show, address, words):
    page = show(cycling(), frames=range(3, 6))
    page.go("call=11")
    page.go(address)
    assert (words in page.text("#notice"), page.text("#detail b")) == (True, "Call 11")
    page.press("j")
    assert not page.page.is_visible("#notice")


@pytest.mark.parametrize("frames", [range(1, 2), range(1, 3)])
def test_a_part_begins_in_the_context_that_was_current(show, frames):
    items = [load("010203ff"), Context(2, "second"), load("040506ff", context=2), Context(1), load("070809ff")]
    page = show(with_landmarks(trace_of(*items), [2, 2, 3]), frames=frames)
    page.go("frame=1")
    assert "second" in page.text("#context")


@pytest.mark.parametrize(("query", "count"), [("glBindTexture(TEXTURE_2D, 5)", 21), ("GL_COLOR_TABLE,", 1), ("41", 1)])
def test_search_finds_what_the_list_shows(show, query, count):
    page = show(cycling())
    page.page.fill("#search", query)
    assert page.text("#matches").split()[0] == str(count)


def test_ordinary_text_is_not_escaped(show):
    label = "\u6c34\u3000\u0645\u06cc\u200c\u0631\u0648\u062f\u00a0\U0001f469\u200d\U0001f4bb"
    assert label in show(trace_of(Context(1, label), load("010203ff"))).page.locator("#context").text_content()


def test_alpha_alone_is_told_as_black(show):
    page = show(trace_of(bind(1), image([[0, 0]]), load("ffffff80", "ALPHA8", target="TEXTURE_2D")))
    page.page.hover("#textures .picture")
    assert page.text("#tip").endswith("A 128 #00000080")
