"""The list of deviations, and the model that has some of them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from ..model import Model
from .needs import Need


@dataclass(frozen=True)
class Deviation:
    name: str
    wording: str  # follows "the driver"
    override: type[Model]
    needs: tuple[Need, ...]  # it can show only where each of these holds for some call


CATALOG: dict[str, Deviation] = {}


def deviation(name: str, wording: str, *needs: Need) -> Callable[[type[Model]], type[Model]]:
    def register(override: type[Model]) -> type[Model]:
        CATALOG[name] = Deviation(name, wording, override, needs)
        return override

    return register


def cause_wording(names: tuple[str, ...]) -> str:
    return "the driver " + ", and ".join(CATALOG[name].wording for name in names)


@functools.cache
def deviant(names: tuple[str, ...]) -> type[Model]:
    return type("Deviant", (*(CATALOG[name].override for name in names), Model), {})
