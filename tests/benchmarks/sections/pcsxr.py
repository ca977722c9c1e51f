"""A real program: the pcsxr emulator draws two sprites through palettes, as fast as it can."""

import sys
from pathlib import Path

from benchmarks.measuring import build, measure, record, row, table

import lutrace
from support.playstation import install

PCSXR = Path("/usr/games/pcsxr")
FRAMES = 600


def report(settings):
    if not PCSXR.exists():
        print("pcsxr is not installed, so its section is left out", file=sys.stderr)
        return
    home = Path("pcsxr-home").resolve()
    (home / ".pcsxr" / "plugins").mkdir(parents=True)
    (home / ".pcsxr" / "plugins" / "gpuPeopsMesaGL.cfg").write_text("UseFrameLimit = 0\nUseFrameSkip = 0\n")
    variables = f"HOME={home}", "SDL_AUDIODRIVER=dummy", f"BENCH_FRAMES={settings.scaled(FRAMES)}"
    counter = build("frame_counter.c", "-shared", "-fPIC", "-ldl")
    # The shell adds the counter to whatever lutrace preloads.
    counted = "sh", "-c", 'LD_PRELOAD="$LD_PRELOAD $0" exec "$@"', counter
    command = ["env", *variables, *counted, PCSXR, "-nogui", install(home)]

    ours, bare = measure(settings.rounds, record("pcsxr.lutrace", *command), command)
    if not any(call.name == "glColorTableEXT" for call in lutrace.read("pcsxr.lutrace").calls()):
        sys.exit("pcsxr used no palettes")
    table("pcsxr")
    row("A frame under `record`, no frame limit", ours.nanoseconds / 1e6, bare.nanoseconds / 1e6, "ms", "bare program")
