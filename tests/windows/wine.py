"""Runs Windows programs, the Windows Python among them, in the Wine prefix that prepare.py makes."""

import contextlib
import os
import subprocess
from pathlib import Path

from support import ROOT

FOLDER = Path(os.environ.get("LUTRACE_TEST_WINDOWS", ROOT / "build" / "windows")).resolve()
# Without these Wine offers to download Mono and Gecko, adds to the user's menus, and waits in a debugger after a crash.
OVERRIDES = "mscoree=;mshtml=;winemenubuilder.exe=d;winedbg.exe=d"
# Wine's services outlive the program that started them, and would hold its pipes open.
_DETACHED = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def windows_path(path):
    return "Z:" + os.path.abspath(path).replace("/", "\\")


class Wine:
    """The prefix's server runs for the length of a `with` block. Programs need no more than pipes from then on."""

    def __init__(self, folder=FOLDER):
        self.prefix = folder / "prefix"
        self.python_exe = folder / "python" / "python.exe"
        self.env = {"WINEPREFIX": str(self.prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": OVERRIDES}

    def __enter__(self):
        self._restart()
        return self

    def __exit__(self, *_):
        self._stop()

    def _restart(self):
        self._stop()
        self.prefix.mkdir(parents=True, exist_ok=True)
        try:
            # The server stays for ten minutes after its last program, so even a killed test run leaves none for long.
            for command in (["wineserver", "-p600"], ["wine", "wineboot"]):
                subprocess.run(command, env=os.environ | self.env, timeout=400, check=True, **_DETACHED)
        except BaseException:
            self._stop()
            raise

    def _stop(self):
        for option in ("-k", "-w"):
            subprocess.run(["wineserver", option], env=os.environ | self.env, timeout=60, check=False, **_DETACHED)

    @contextlib.contextmanager
    def start(self, *command, env=None, **options):
        """Gives a `Popen` with text pipes. A `Path` among the arguments or in `env` becomes a Windows path."""

        def text(value):
            return windows_path(value) if isinstance(value, Path) else str(value)

        merged = os.environ | self.env | (env or {})
        environment = {name: text(value) for name, value in merged.items() if value is not None}
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        decoding = {"encoding": "utf-8", "errors": "replace"} if options.pop("text", True) else {}
        arguments = ["wine", *map(text, command)]
        with subprocess.Popen(arguments, env=environment, **streams | decoding | options) as process:
            try:
                yield process
            except subprocess.TimeoutExpired:
                self._restart()  # which ends the program's children too
                raise
            finally:
                process.kill()

    @contextlib.contextmanager
    def desktop(self):
        """Keeps one open, as Windows does. Wine starts it with the first window, and it keeps that program's files."""
        holder = "import ctypes; print(ctypes.windll.user32.GetDesktopWindow(), flush=True); input()"
        with self.start(self.python_exe, "-c", holder, stderr=subprocess.DEVNULL) as process:
            assert int(process.stdout.readline())
            yield

    def run(self, *command, input=None, timeout=120, **options):
        """Like `subprocess.run`. The status is the low byte of the Windows exit code."""
        with self.start(*command, **options) as process:
            out, err = process.communicate(input, timeout)
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def python(self, *args, **options):
        return self.run(self.python_exe, *args, **options)

    def lutrace(self, *args, **options):
        return self.python("-m", "lutrace", *args, **options)
