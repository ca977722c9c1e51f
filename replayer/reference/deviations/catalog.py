"""The list of deviations, and the model that has some of them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from ..model import Model


@dataclass(frozen=True)
class Deviation:
    name: str
    wording: str  # follows "the driver"
    override: type[Model]


CATALOG: dict[str, Deviation] = {}


def deviation(name: str, wording: str) -> Callable[[type[Model]], type[Model]]:
    def register(override: type[Model]) -> type[Model]:
        CATALOG[name] = Deviation(name, wording, override)
        return override

    return register


@functools.cache
def deviant(names: tuple[str, ...]) -> type[Model]:
    return type("Deviant", (*(CATALOG[name].override for name in names), Model), {})
