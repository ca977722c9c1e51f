"""The calls of an apitrace capture, as the installed `apitrace` program pickles them."""

import contextlib
import functools
import pickle
import re
import subprocess
import tempfile
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from ...errors import TraceError
from ...marks import Caller

_DUMP = ("dump", "--verbose", "--thread-ids", "--arg-names=no", "--color=never")
_DUMPED_CALL = re.compile(rb"\d+ @([0-9a-f]+) ")
_ESCAPE = re.compile(rb"\\.")
_LONGEST_STACK_FRAME = 2048
_STACK_FRAME = re.compile(r"(.*?)(?:: (.*?))?(\+0x[0-9a-f]+)?(?:: (.*?)(?::([0-9]{1,9}))?)?")


class Captured(NamedTuple):
    """A pointer is a list or bytes if apitrace stored its target, and else its address: 0 for a null one.

    What a call did not live to return is None.
    """

    number: int
    thread: int
    name: str
    args: list[Any]
    ret: Any
    caller: Caller | None = None


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if name not in ("Pointer", "bytearray"):
            raise pickle.UnpicklingError(f"unexpected class {name}")
        return int if name == "Pointer" else bytes


@dataclass
class Capture:
    program: str
    path: Path
    name: str
    is_cut: bool = False  # known once its calls have been read

    def calls(self) -> Generator[Captured]:
        has_calls = False
        with self._output("pickle") as stream, contextlib.closing(self._dumped()) as dumped:
            for number, *fields in self._unpickled(stream):
                # A pickle has no backtrace, and in some versions of apitrace (11.1) no thread. A dump has both.
                thread, caller = next(dumped, (0, None))
                if not isinstance(fields[0], str):
                    thread = fields.pop(0)
                name, pairs, ret = fields[:3]
                yield Captured(number, thread, name, [value for _, value in pairs], ret, caller)
                has_calls = True
        if self.is_cut and not has_calls:
            raise TraceError(f"{self.name}: apitrace cannot read it: it is damaged, or cut short before its first call")

    def refusal(self, cause: object) -> TraceError:
        return TraceError(f"{self.name}: cannot convert this apitrace capture: {cause}")

    def _unpickled(self, stream: IO[bytes]) -> Iterator[tuple[Any, ...]]:
        while True:
            try:
                yield _Unpickler(stream).load()
            except EOFError:
                return
            except (ValueError, pickle.UnpicklingError) as error:
                raise self.refusal(error) from None

    def _dumped(self) -> Generator[tuple[int, Caller | None]]:
        """The thread and the caller of each call."""
        thread, caller, in_string = None, None, False
        with self._output(*_DUMP) as stream:
            for line in stream:
                if not in_string and (match := _DUMPED_CALL.match(line)):
                    if thread is not None:
                        yield thread, caller
                    thread, caller = int(match[1], 16), None
                elif not in_string:
                    if line.rstrip() == b"Backtrace:":
                        caller = _caller(next(stream, b""))
                    continue
                if b'"' in line and _ESCAPE.sub(b"", line).count(b'"') % 2:  # a shader's lines may look like anything
                    in_string = not in_string
        if thread is not None:
            yield thread, caller

    @contextlib.contextmanager
    def _output(self, *command: str) -> Iterator[IO[bytes]]:
        with (
            tempfile.TemporaryFile() as log,
            subprocess.Popen([self.program, *command, self.path], stdout=subprocess.PIPE, stderr=log) as child,
        ):
            assert child.stdout
            yield child.stdout
            status = child.wait()
            log.seek(0)
            complaint = " ".join(log.read(300).decode(errors="replace").split())
            self.is_cut |= "unexpected end" in complaint
            if status or ("error" in complaint and not self.is_cut):
                raise TraceError(f"{self.name}: apitrace cannot read it: {complaint or f'exit status {status}'}")


@functools.lru_cache(4096)
def _caller(line: bytes) -> Caller | None:
    """From `module: function+0x1f: file:line`, of which all but the module may be missing."""
    if not (match := _STACK_FRAME.fullmatch(line[:_LONGEST_STACK_FRAME].decode(errors="replace").strip())):
        return None
    path, function, offset, file, number = match.groups()
    module = re.split(r"[/\\]", path)[-1]
    if module in ("", "?"):
        module = None
    elif offset and not function:
        module += offset
    return Caller(module, function, file, int(number) if number else None) if module or function or file else None
