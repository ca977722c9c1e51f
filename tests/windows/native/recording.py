"""Records a Windows program in both ways: by the Windows Python, and from Linux through LD_PRELOAD."""

from pathlib import Path

from support import cli
from support.recordings import Recording
from windows.wine import windows_path

PROGRAMS = Path(__file__).parent / "programs"


def line(program, *args):
    """A command line, for the launcher."""
    return " ".join([windows_path(program), *args])


def natively(wine, folder, *command, options=(), env=None):
    done = wine.lutrace("record", "-o", "out.lutrace", *options, "--", *command, cwd=folder, env=env)
    return Recording.of(done, folder / "out.lutrace")


def preloaded(wine, folder, *command, options=()):
    done = cli("record", "-o", "preloaded.lutrace", *options, "--", "wine", *command, cwd=folder, env=wine.env)
    return Recording.of(done, folder / "preloaded.lutrace")
