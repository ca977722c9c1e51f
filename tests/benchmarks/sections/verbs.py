"""The verbs that read a trace, on each scene's, against the time for which its program ran."""

from benchmarks.measuring import LUTRACE, build, cells, figure, measure, record, table
from benchmarks.sections.scenes import FRAMES

VERBS = {"info": [], "check": [], "diff": ["{}"], "replay": ["-o", "again.lutrace"], "view": ["-o", "page.html"]}
WITHOUT_TABLES = "cad"


def report(settings):
    table("Reading a scene's trace", ("Scene", "Ran for", *(f"`{verb}`" for verb in VERBS)))
    for scene in (each for each in settings.scenes if each != WITHOUT_TABLES):
        frames = settings.scaled(FRAMES[scene])
        recordings = (record(f"{n}.lutrace", build("scenes.c"), scene, "tables", n) for n in (frames, 1))
        seconds = measure(settings.rounds, *recordings)[0].nanoseconds * frames / 1e9
        ratios = []
        for verb in VERBS:
            whole, startup = measure(settings.rounds, *(command(verb, f"{n}.lutrace") for n in (frames, 1)))
            ratios.append(f"{max(whole.seconds - startup.seconds, 0) / seconds:.1f}")
        cells(scene, figure(seconds, "s"), *ratios)


def command(verb, trace):
    return [*LUTRACE, verb, trace, *(word.format(trace) for word in VERBS[verb])]
