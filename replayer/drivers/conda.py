"""Has a conda client download one package. Only a channel is named, so the user's mirrors and proxies hold.

As a program, this module is the client for those who have py-rattler and no other.
"""

import asyncio
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from ...formats.errors import LutraceError
from . import system

CHANNEL = "conda-forge"
_PROGRAMS = ("micromamba", "conda", "$MAMBA_EXE", "$CONDA_EXE")  # the last are behind shell functions of those names


def download(spec: str, folder: Path) -> None:
    """Leaves the package's archive somewhere under `folder`. Nothing of the package is run."""
    client, command = _command(spec, folder)
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"CONDA_PKGS_DIRS": str(folder)},
        preexec_fn=system.killed_with_us(),
    )
    if done.returncode:
        raise LutraceError(f"{client} could not download {spec} from {CHANNEL}: {system.excerpt(done.stdout)}")


def _command(spec: str, folder: Path) -> tuple[str, list[str]]:
    """The client's name, and how to call it."""
    for program in filter(None, (shutil.which(os.path.expandvars(name)) for name in _PROGRAMS)):
        options = ["--yes", "--download-only", "--no-deps", "--override-channels", "--channel", CHANNEL]
        return os.path.basename(program), [program, "install", *options, "--prefix", _empty_environment(folder), spec]
    if importlib.util.find_spec("rattler"):
        return "py-rattler", [sys.executable, "-P", "-m", __name__, spec, str(folder)]
    raise LutraceError("installing takes a conda client: run `pip install py-rattler`, or get micromamba or conda")


def _empty_environment(folder: Path) -> str:
    """One that the client made would stay in the user's list of environments."""
    (records := folder / "environment" / "conda-meta").mkdir(parents=True)
    (records / "history").touch()
    return str(records.parent)


async def _download_with_rattler(spec: str, folder: Path) -> None:
    from rattler import Channel, ChannelConfig, Client, Config, Gateway
    from rattler.package_streaming import download_to_path

    config = Config.load_from_default_locations("pixi")  # and rattler's own, with their mirrors and proxies
    alias = os.environ.get("CONDA_CHANNEL_ALIAS")
    channel = Channel(CHANNEL, ChannelConfig(alias.rstrip("/") + "/") if alias else None)
    client = Client.from_config(config)
    gateway = Gateway.from_config(config, folder / "repodata", client)
    for records in await gateway.query([channel], ["linux-64"], [spec], recursive=False):
        for record in records:
            return await download_to_path(client, record.url, folder / record.file_name)
    raise LookupError("the channel was not found, or does not list it")


def _main() -> int:
    try:
        asyncio.run(_download_with_rattler(sys.argv[1], Path(sys.argv[2])))
    except Exception as error:  # rattler's have no common base
        print(error, flush=True)
        return 1
    return 0


if __name__ == "__main__":
    system.end_now(_main())  # rattler's threads can abort a Python that shuts down
