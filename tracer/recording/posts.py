"""Records the calls that the interposer has made under a permit.

A program can post millions a second, far more than Python can take one by one. Where posts repeat,
whole stretches of the ring become one run.
"""

import numpy as np
from numpy.typing import NDArray

from ...formats import gl
from ...formats.limits import MIB
from ...formats.patches import BLOCK, PatchedRun, Patches
from ...formats.runs import FEWEST_ROUNDS
from ...formats.trace import FILL, Call, Run
from ..wire.channels import FRAME, Channel, Header
from ..wire.protocol import Action, Frame
from .answers.dispatcher import Dispatcher
from .answers.permits import Permit

_LONGEST_ROUND = 4
_LONGEST_RUN = 8 * MIB  # of payloads, once the patches are applied
# A PATCH frame is its first patch, and further ones follow in its body under headers of kind 0.
_PATCH_FRAME = np.dtype([*((name, "<u4") for name in ("kind", "slot", "block", "error", "size")), ("bytes", BLOCK)])


class Posts:
    def __init__(self, channel: Channel, contexts: dict[int, Dispatcher]) -> None:
        self.slots: dict[int, tuple[Dispatcher, Permit]] = {}
        self._channel, self._contexts = channel, contexts
        self._recent: list[Header] = []  # the posts and polls since anything else
        self._payload = b""  # of the last post, which patches apply to

    def interrupt(self) -> None:
        self._recent = []

    def take(self, header: Header, body: bytes) -> None:
        kind, a, pending, error, _ = header
        if kind == Frame.PATCH:
            self._record(a, gl.NO_ERROR, error, self._patched(header, body))
            self.interrupt()
            self._take_patched_rounds(a, error)
            return
        if kind == Frame.POST:
            self._record(a, pending, error, body)
        elif a in self._contexts:
            self._contexts[a].recorder.journal.program_polled(pending, error)
        self._recent = [*self._recent[1 - _LONGEST_ROUND :], header]
        self._take_rounds()

    def unfinished(self) -> tuple[Dispatcher, Call] | None:
        """The posted call that the process died in."""
        if not (frame := self._channel.unfinished()):
            return None
        header, body = FRAME.unpack_from(frame), frame[FRAME.size :]
        dispatcher, permit = self.slots[header[1]]
        if permit.action is not Action.FORWARD_AND_POST or permit.ambient is None:
            return None
        call = _call(permit, None, self._patched(header, body) if header[0] == Frame.PATCH else body).answered()
        dispatcher.recorder.journal.catch_up(call, permit.ambient)
        return dispatcher, call

    def _patched(self, header: Header, body: bytes) -> bytes:
        return _patches(np.frombuffer(FRAME.pack(*header) + body, _PATCH_FRAME)).applied_to(self._payload)

    def _record(self, slot: int, pending: int, error: int, data: bytes) -> None:
        dispatcher, permit = self.slots[slot]
        dispatcher.recorder.journal.note_error(pending)
        self._payload = data
        if permit.ambient is None:
            dispatcher.attrib_made(_call(permit, error, data))
        else:
            dispatcher.recorder.record_posted(_call(permit, error, data), permit.ambient)

    def _take_patched_rounds(self, slot: int, error: int) -> None:
        ahead, most = self._channel.ahead(), _LONGEST_RUN // len(self._payload)
        if len(ahead) < FEWEST_ROUNDS * _PATCH_FRAME.itemsize or FRAME.unpack_from(ahead)[0] != Frame.PATCH:
            return
        frames = np.frombuffer(ahead, _PATCH_FRAME, min(len(ahead) // _PATCH_FRAME.itemsize, 2 * most))
        alike = (frames["kind"] == 0) | ((frames["kind"] == Frame.PATCH) & (frames["error"] == error))
        frames = frames[: _leading(alike)]
        starts = np.flatnonzero(frames["kind"])[:most]
        ends = starts + (frames["size"][starts] + FRAME.size) // _PATCH_FRAME.itemsize
        if (times := _leading(ends <= len(frames))) < FEWEST_ROUNDS:
            return
        dispatcher, permit = self.slots[slot]
        run = PatchedRun(_call(permit, error, self._payload), times, _patches(frames[: ends[times - 1]]))
        dispatcher.recorder.record_rounds(run)
        self._payload = run.patches.applied_to(self._payload)
        self._channel.skip(int(ends[times - 1]) * _PATCH_FRAME.itemsize, in_bulk=True)

    def _take_rounds(self) -> None:
        """If the last few frames repeat in what has arrived, takes all those rounds."""
        ahead, recent = self._channel.ahead(), self._recent
        following = FRAME.unpack_from(ahead) if len(ahead) >= FEWEST_ROUNDS * FRAME.size else None
        if following is None or following not in recent or following[0] != Frame.POST:
            return
        headers = recent[len(recent) - 1 - recent[::-1].index(following) :]
        dispatcher, first = self.slots[following[1]]
        if not first.call.function.inputs or not all(self._repeatable(each, dispatcher, first) for each in headers):
            return
        *starts, size = np.cumsum([0] + [FRAME.size + header[-1] for header in headers]).tolist()
        rounds = np.frombuffer(ahead, np.uint8, len(ahead) // size * size).reshape(-1, size)
        for looked_at in (rounds[:FEWEST_ROUNDS], rounds):  # a glance first, so that a near miss costs little
            same = np.ones(len(looked_at), bool)
            for start, header in zip(starts, headers, strict=True):
                same &= looked_at[:, start : start + FRAME.size].view(f"V{FRAME.size}")[:, 0] == np.void(
                    FRAME.pack(*header)
                )
            if (times := _leading(same)) < FEWEST_ROUNDS:
                return
        calls = [
            _call(self.slots[slot][1], error, rounds[:times, start + FRAME.size :][:, :length].tobytes())
            if kind == Frame.POST
            else Call("glGetError", error=gl.NO_ERROR, ret=error)
            for start, (kind, slot, _, error, length) in zip(starts, headers, strict=True)
        ]
        dispatcher.recorder.record_rounds(Run(tuple(calls), times))
        self._payload = rounds[times - 1, starts[-1] + FRAME.size :].tobytes()
        self._channel.skip(times * size, in_bulk=True)

    def _repeatable(self, header: Header, dispatcher: Dispatcher, first: Permit) -> bool:
        kind, a, pending, _, _ = header
        if kind == Frame.POLL:
            return not pending and self._contexts.get(a) is dispatcher
        owner, permit = self.slots[a]
        return not pending and owner is dispatcher and permit.ambient == first.ambient


def _call(permit: Permit, error: int | None, data: bytes) -> Call:
    """The call behind a post, or behind several with their bytes end to end."""
    call = Call(permit.call.name, permit.call.args, error=error)
    if call.function.outputs:
        call.out = FILL * len(data) if error else data
    elif permit.size:
        call.args = (*call.args[:-1], data)
    return call


def _patches(frames: NDArray[np.void]) -> Patches:
    return Patches(np.cumsum(frames["kind"] != 0, dtype=np.int64) - 1, frames["block"].copy(), frames["bytes"].copy())


def _leading(flags: NDArray[np.bool_]) -> int:
    return len(flags) if flags.all() else int(flags.argmin())
