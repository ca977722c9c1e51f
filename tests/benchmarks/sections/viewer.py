"""The page of `lutrace view` for a long capture: the time to write it, its size, and how soon and fast it responds."""

import statistics
import sys
from pathlib import Path

from benchmarks.measuring import LUTRACE, build, cells, figure, measure, record, table

import lutrace
from support.browser import BROWSERS, Viewer, launched

FRAMES = 500
_NEXT_PAINT = "await new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
_USABLE = f"async () => {{ {_NEXT_PAINT}; return performance.now(); }}"
_ACTIONS = {
    "Going to the next frame": "document.getElementById('forward').click()",
    "Searching the calls": "Object.assign(document.getElementById('search'), {value: 'bind 25'}).oninput()",
    "Zooming the timeline": "document.getElementById('zoom-in').click()",
}


def report(settings):
    if not BROWSERS["Chromium"]:
        print("Chromium is not installed, so the viewer's section is left out", file=sys.stderr)
        return
    page = Path("sprites.html").resolve()
    measure(1, record("sprites.lutrace", build("scenes.c"), "sprites", "tables", settings.scaled(FRAMES)))
    (writing,) = measure(settings.rounds, [*LUTRACE, "view", "sprites.lutrace", "-o", page])
    with launched() as browser:
        visits = [visit(browser, page) for _ in range(settings.rounds)]
    calls = sum(1 for _ in lutrace.read("sprites.lutrace").calls())
    table(f"The viewer, on {calls:,} calls", ("Work", "Measured"))
    cells("Writing the page", f"{figure(writing.seconds, 's')}, {figure(writing.megabytes, 'MB')} of memory")
    cells("Its size", figure(page.stat().st_size / 1e6, "MB"))
    for work in visits[0]:
        cells(work, figure(statistics.median(each[work] for each in visits), "ms"))


def visit(browser, path):
    """Milliseconds on the page's own clock, each up to the next paint."""
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        viewer = Viewer(page).open(path)
        times = {"From opening it until it is usable": page.evaluate(_USABLE)}
        for work, action in _ACTIONS.items():
            timed = f"const start = performance.now(); {action}; {_NEXT_PAINT}; return performance.now() - start"
            times[work] = page.evaluate(f"async () => {{ {timed}; }}")
        if viewer.complaints or not viewer.cards("textures"):
            sys.exit(f"the page does not work: {viewer.complaints}")
    return times
