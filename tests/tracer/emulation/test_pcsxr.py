"""A real legacy program: the pcsxr emulator turns a PlayStation's 4-bit sprites into paletted textures."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import lutrace
from support import LUTRACE
from support.playstation import install
from support.screen import virtual_screen

PCSXR = Path("/usr/games/pcsxr")


def has_sprites(shot):
    return len(np.unique(shot.reshape(-1, 3) @ [1 << 16, 1 << 8, 1])) > 20


def picture(folder, is_awaited, *prefix):
    """The screen once `is_awaited` takes it and the shot before, or else at the deadline."""
    command = [*prefix, "timeout", "-s", "KILL", "60", PCSXR, "-nogui", install(folder)]
    with virtual_screen(folder) as screen:
        environment = os.environ | {"DISPLAY": screen.name, "HOME": str(folder), "SDL_AUDIODRIVER": "dummy"}
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            before, deadline = None, time.monotonic() + 50
            while time.monotonic() < deadline and process.poll() is None:
                time.sleep(0.5)
                if is_awaited(shot := screen.shot(), before):
                    break
                before = shot
            os.kill(innermost(process.pid), signal.SIGKILL)
    return shot


def innermost(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return innermost(int(children[0])) if children else pid


@pytest.mark.skipif(not PCSXR.exists(), reason="pcsxr is not installed")
def test_pcsxr_takes_its_paletted_path_and_draws_the_same(tmp_path):
    alone = picture(tmp_path, lambda shot, before: has_sprites(shot) and np.array_equal(shot, before))
    assert has_sprites(alone)
    recording = *LUTRACE, "record", "-o", tmp_path / "pcsxr.lutrace", "--"
    recorded = picture(tmp_path, lambda shot, _: np.array_equal(shot, alone), *recording)
    assert np.array_equal(recorded, alone)
    assert "glColorTableEXT" in {call.name for call in lutrace.read(tmp_path / "pcsxr.lutrace").calls()}
    assert lutrace.check(tmp_path / "pcsxr.lutrace").ok
