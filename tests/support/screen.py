"""A virtual X screen whose pixels can be read."""

import contextlib
import os
import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass
class Screen:
    name: str
    file: Path

    def shot(self):
        """As (height, width, BGR)."""
        data = self.file.read_bytes()
        header = struct.unpack_from(">25I", data)
        width, height, start = header[4], header[5], header[0] + 12 * header[19]
        return np.frombuffer(data, np.uint8, width * height * 4, start).reshape(height, width, 4)[..., :3]


@contextlib.contextmanager
def virtual_screen(folder):
    reader, writer = os.pipe()
    command = [
        "Xvfb",
        "-displayfd",
        str(writer),
        "-screen",
        "0",
        "800x600x24",
        "-fbdir",
        folder,
        "-nolisten",
        "tcp",
        "-noreset",
        "-nocursor",
    ]
    with subprocess.Popen(command, pass_fds=[writer], stderr=subprocess.DEVNULL) as server, open(reader) as numbers:
        os.close(writer)
        try:
            yield Screen(f":{int(numbers.readline())}", Path(folder, "Xvfb_screen0"))
        finally:
            server.terminate()
