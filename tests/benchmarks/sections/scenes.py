"""Frames shaped like real programs', with tables under lutrace, against the program's own fallback without it."""

import sys

from benchmarks.measuring import LUTRACE, apitrace, build, cells, figure, measure, record, table

FRAMES = {
    "sprites": 200,
    "fade": 150,
    "volume": 80,
    "video": 300,
    "viewer": 150,
    "lightmaps": 200,
    "cad": 150,
    "atlas": 150,
    "scene_graph": 150,
    "transfer": 80,
    "stream": 300,
    "tiles": 300,
    "lists": 200,
    "copy": 300,
    "slices": 80,
    "thermal": 300,
    "histogram": 300,
    "filter": 150,
    "stages": 150,
}
MOSTLY_WITHOUT_TABLES = ("lightmaps", "cad")


def report(settings):
    table("Frame times", ("Scene", "Fallback", "`record`", "`run`", "`record --emulate off`", "apitrace"))
    for scene in settings.scenes:
        fallback, *others = measure(settings.rounds, *commands(scene, settings.scaled(FRAMES[scene])))
        if any(each.pictures != fallback.pictures for each in others) or len(fallback.pictures) != 1:
            sys.exit(f"the pictures of {scene} disagree: {[each.pictures for each in (fallback, *others)]}")
        times = [f"{frame_time(each)} ({each.nanoseconds / fallback.nanoseconds:.2f})" for each in others]
        cells(scene, frame_time(fallback), *times, *[""] * (4 - len(times)))
    print("\nRatios to the fallback are in brackets. The last two columns emulate nothing, so they trace the fallback.")


def commands(scene, frames):
    fallback, with_tables = ([build("scenes.c"), scene, way, frames] for way in ("fallback", "tables"))
    chosen = [fallback, record("scene.lutrace", *with_tables), [*LUTRACE, "run", "--", *with_tables]]
    if scene in MOSTLY_WITHOUT_TABLES:
        chosen += [record("scene.lutrace", *fallback, emulate="off"), apitrace("scene.trace", *fallback)]
    return chosen


def frame_time(measured):
    return figure(measured.nanoseconds / 1e6, "ms")
