"""The places that one process makes its calls from. A recorder describes each once, and then names it by number."""

import os
from collections.abc import Callable

from ...formats.marks import Caller
from ..wire.protocol import NativeSite, PythonSite
from .symbols import Module


class Sites:
    def __init__(self, note: Callable[[str], None]) -> None:
        self.by_number: dict[int, Caller] = {}
        self._note = note
        self._modules: dict[tuple[str, tuple[int, int]], Module] = {}

    def add_native(self, site: NativeSite, body: bytes) -> None:
        if not body:  # code that was made at run time
            return
        key = os.fsdecode(body), (site.file_size, site.file_time)
        if key not in self._modules:
            self._modules[key] = Module(*key, self._note)
        self.by_number[site.number] = self._modules[key].caller_at(site.address_high << 32 | site.address)

    def add_python(self, site: PythonSite, body: bytes) -> None:
        module, function, file = (text or None for text in body.decode(errors="replace").split("\0", 2))
        self.by_number[site.number] = Caller(module, function, file, site.line or None)

    def close(self) -> None:
        for module in self._modules.values():
            module.close()
