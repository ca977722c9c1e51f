"""Records the calls that the interposer has made under an approval.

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
from ..wire.channels import Channel
from ..wire.protocol import FROM_PROGRAM, Action, Patch, Poll, Post, decode
from .answers.approvals import Approval
from .answers.dispatcher import Dispatcher

_LONGEST_ROUND = 4
_LONGEST_RUN = 8 * MIB  # of payloads, once the patches are applied
_HEADER = FROM_PROGRAM.header
_PATCH_KIND = FROM_PROGRAM.kinds[Patch]
_PATCH_FRAME = np.dtype(
    {
        "names": ["kind", "size", *Patch._fields, "bytes"],
        "formats": [*["<u4"] * 5, BLOCK],
        "offsets": [*range(0, 20, 4), _HEADER.size],
    }
)

Header = tuple[Post | Poll, int]  # with the size of the body


class Posts:
    def __init__(self, channel: Channel, contexts: dict[int, Dispatcher]) -> None:
        self.slots: dict[int, tuple[Dispatcher, Approval]] = {}
        self._channel, self._contexts = channel, contexts
        self._recent: list[Header] = []  # the posts and polls since anything else
        self._payload = b""  # of the last post, which patches apply to

    def interrupt(self) -> None:
        self._recent = []

    def take(self, message: Post | Patch | Poll, body: bytes) -> None:
        if isinstance(message, Patch):
            self._record(message.approval, gl.NO_ERROR, message.error, self._patched(message, body))
            self.interrupt()
            self._take_patched_rounds(message.approval, message.error)
            return
        if isinstance(message, Post):
            self._record(message.approval, message.pending, message.error, body)
        elif message.context in self._contexts:
            self._contexts[message.context].recorder.journal.program_polled(message.pending, message.returned)
        self._recent = [*self._recent[1 - _LONGEST_ROUND :], (message, len(body))]
        self._take_rounds()

    def unfinished(self) -> tuple[Dispatcher, Call] | None:
        """The posted call that the process died in."""
        if not (frame := self._channel.unfinished()):
            return None
        message, body = decode(frame[: _HEADER.size])[0], frame[_HEADER.size :]
        assert isinstance(message, Post | Patch)
        dispatcher, approval = self.slots[message.approval]
        if approval.action is not Action.FORWARD_AND_POST or approval.settings is None:
            return None
        call = _call(approval, None, self._patched(message, body) if isinstance(message, Patch) else body).answered()
        dispatcher.recorder.journal.catch_up(call, approval.settings)
        return dispatcher, call

    def _patched(self, patch: Patch, body: bytes) -> bytes:
        return _patches(np.frombuffer(_encoded(patch, len(body)) + body, _PATCH_FRAME)).applied_to(self._payload)

    def _record(self, slot: int, pending: int, error: int, data: bytes) -> None:
        dispatcher, approval = self.slots[slot]
        dispatcher.recorder.journal.note_error(pending)
        self._payload = data
        if approval.settings is None:
            dispatcher.attrib_made(_call(approval, error, data))
        else:
            dispatcher.recorder.record_posted(_call(approval, error, data), approval.settings)

    def _take_patched_rounds(self, slot: int, error: int) -> None:
        ahead, most = self._channel.ahead(), _LONGEST_RUN // len(self._payload)
        if len(ahead) < FEWEST_ROUNDS * _PATCH_FRAME.itemsize or _HEADER.unpack_from(ahead)[0] != _PATCH_KIND:
            return
        frames = np.frombuffer(ahead, _PATCH_FRAME, min(len(ahead) // _PATCH_FRAME.itemsize, 2 * most))
        alike = (frames["kind"] == 0) | ((frames["kind"] == _PATCH_KIND) & (frames["error"] == error))
        frames = frames[: _leading(alike)]
        starts = np.flatnonzero(frames["kind"])[:most]
        ends = starts + (frames["size"][starts] + _HEADER.size) // _PATCH_FRAME.itemsize
        if (times := _leading(ends <= len(frames))) < FEWEST_ROUNDS:
            return
        dispatcher, approval = self.slots[slot]
        run = PatchedRun(_call(approval, error, self._payload), times, _patches(frames[: ends[times - 1]]))
        dispatcher.recorder.record_rounds(run)
        self._payload = run.patches.applied_to(self._payload)
        self._channel.skip(int(ends[times - 1]) * _PATCH_FRAME.itemsize, in_bulk=True)

    def _take_rounds(self) -> None:
        """If the last few frames repeat in what has arrived, takes all those rounds."""
        ahead, recent = self._channel.ahead(), self._recent
        if len(ahead) < FEWEST_ROUNDS * _HEADER.size:
            return
        encoded, following = [_encoded(*header) for header in recent], bytes(ahead[: _HEADER.size])
        if following not in encoded:
            return
        headers = recent[len(recent) - 1 - encoded[::-1].index(following) :]
        if not isinstance(headers[0][0], Post):
            return
        dispatcher, first = self.slots[headers[0][0].approval]
        if not first.call.function.inputs or not all(self._repeatable(each, dispatcher, first) for each in headers):
            return
        *starts, size = np.cumsum([0] + [_HEADER.size + header[-1] for header in headers]).tolist()
        rounds = np.frombuffer(ahead, np.uint8, len(ahead) // size * size).reshape(-1, size)
        for looked_at in (rounds[:FEWEST_ROUNDS], rounds):  # a glance first, so that a near miss costs little
            same = np.ones(len(looked_at), bool)
            for start, header in zip(starts, headers, strict=True):
                same &= looked_at[:, start : start + _HEADER.size].view(f"V{_HEADER.size}")[:, 0] == np.void(
                    _encoded(*header)
                )
            if (times := _leading(same)) < FEWEST_ROUNDS:
                return
        calls = [
            _call(
                self.slots[message.approval][1],
                message.error,
                rounds[:times, start + _HEADER.size :][:, :length].tobytes(),
            )
            if isinstance(message, Post)
            else Call("glGetError", error=gl.NO_ERROR, ret=message.returned)
            for start, (message, length) in zip(starts, headers, strict=True)
        ]
        dispatcher.recorder.record_rounds(Run(tuple(calls), times))
        self._payload = rounds[times - 1, starts[-1] + _HEADER.size :].tobytes()
        self._channel.skip(times * size, in_bulk=True)

    def _repeatable(self, header: Header, dispatcher: Dispatcher, first: Approval) -> bool:
        message = header[0]
        if isinstance(message, Poll):
            return not message.pending and self._contexts.get(message.context) is dispatcher
        owner, approval = self.slots[message.approval]
        return not message.pending and owner is dispatcher and approval.settings == first.settings


def _encoded(message: Post | Patch | Poll, size: int) -> bytes:
    return _HEADER.pack(FROM_PROGRAM.kinds[type(message)], size, *message, 0, 0, 0)


def _call(approval: Approval, error: int | None, data: bytes) -> Call:
    """The call behind a post, or behind several with their bytes end to end."""
    call = Call(approval.call.name, approval.call.args, error=error)
    if call.function.outputs:
        call.out = FILL * len(data) if error else data
    elif approval.size:
        call.args = (*call.args[:-1], data)
    return call


def _patches(frames: NDArray[np.void]) -> Patches:
    return Patches(np.cumsum(frames["kind"] != 0, dtype=np.int64) - 1, frames["block"].copy(), frames["bytes"].copy())


def _leading(flags: NDArray[np.bool_]) -> int:
    return len(flags) if flags.all() else int(flags.argmin())
