"""Reads the messages that the interposer has posted, thousands at a time, into entries for the ledger."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....formats import gl
from ....formats.gl import targets
from ....formats.limits import MIB
from ....formats.patches import BLOCK, PatchedRun, Patches
from ....formats.trace import FILL, NO_PAYLOAD, Call
from ...wire import protocol
from ...wire.channels import Body, Headers
from ...wire.protocol import FROM_PROGRAM, Action, Effect, FromProgram, Patch, Payload, Poll, Post, Pushed
from ..context.recorder import Recorder
from ..sites import Sites
from ..trail import Trail
from .approvals import Approvals
from .asides import CallerChanges, FrameEnds
from .ledger import Entry, Kind, Ledger
from .shapes import Shape, shape_from

_KINDS = FROM_PROGRAM.kinds
_PATCH = np.dtype([("block", "<u4"), ("bytes", BLOCK)])
_FEWEST_PATCHED = 16  # rounds that are worth a run
_LONGEST_RUN = 8 * MIB  # of payloads, once the patches are applied
_WRAP = 1 << 32
_KINDS_BY_METHOD = {"pop_attrib": Kind.POP, "delete_textures": Kind.DELETE}

Numbers = NDArray[np.int64]


def _column(headers: Headers, message: type[NamedTuple], field: str) -> Headers:
    return headers[:, 2 + message._fields.index(field)]


class Posts:
    def __init__(
        self, approvals: Approvals, recorder_of: Callable[[int], Recorder], trail: Trail, sites: Sites, recording: bool
    ) -> None:
        self._approvals, self._recorder_of = approvals, recorder_of
        self._frame_ends, self._callers = FrameEnds(trail), CallerChanges(trail, sites)
        self._ledger = Ledger(approvals.states, self._frame_ends, recording)
        self._shapes: dict[int, Shape] = {}
        self._payloads: list[bytes] = []
        self._oldest = 0  # the number of the first of those
        self._last_payload = b""  # which a patch applies to

    def settle(self) -> None:
        self._ledger.settle()

    def forget(self, recorder: Recorder) -> None:
        self._shapes = {number: each for number, each in self._shapes.items() if each.approval.recorder is not recorder}

    def take(self, headers: Headers, bodies: Body) -> None:
        kinds, ends = headers[:, 0], headers[:, 1].cumsum(dtype=np.int64)
        spans = np.stack([ends - headers[:, 1], ends], axis=1)
        is_shape, is_payload = kinds == _KINDS[protocol.Shape], kinds == _KINDS[Payload]
        replaced = self._take_shapes(headers[is_shape], spans[is_shape], bodies)
        self._take_payloads(headers[is_payload], spans[is_payload], bodies)
        is_end, is_caller = kinds == _KINDS[protocol.Framed], kinds == _KINDS[protocol.CalledFrom]
        is_call = ~(is_shape | is_payload | is_end | is_caller)
        places = is_call.cumsum()
        self._frame_ends.start(headers[is_end], places[is_end])
        self._callers.start(headers[is_caller], places[is_caller])
        if is_call.any():
            self._take_calls(headers[is_call], spans[is_call], bodies)
        count = int(np.count_nonzero(is_call))
        self._frame_ends.note(np.array([0]))  # those after the last call
        self._callers.note(count, count, 0)
        for number in replaced:
            self._shapes.pop(number, None)
        if is_payload.any():
            oldest = int(_column(headers[is_payload], Payload, "oldest")[-1])
            del self._payloads[: (oldest - self._oldest) % _WRAP]
            self._oldest = oldest

    def _take_shapes(self, headers: Headers, spans: Numbers, bodies: Body) -> list[int]:
        """Gives those that these replace."""
        messages = list(map(protocol.Shape._make, headers[:, 2 : 2 + len(protocol.Shape._fields)].tolist()))
        for message, (start, end) in zip(messages, spans.tolist(), strict=True):
            approval = self._approvals.by_number[message.approval]
            self._shapes[message.number] = shape_from(message, bodies[start:end], approval)
        return [message.replaces for message in messages]

    def _take_payloads(self, headers: Headers, spans: Numbers, bodies: Body) -> None:
        if len(headers) and not self._payloads:
            self._oldest = int(_column(headers, Payload, "number")[0])
        self._payloads += [bytes(bodies[start:end]) for start, end in spans.tolist()]

    def _take_calls(self, headers: Headers, spans: Numbers, bodies: Body) -> None:
        payloads = list(self._payloads)  # patched ones are added to it
        self._ledger.start_batch(payloads)
        entries, which = self._entries(headers)
        is_patch = headers[:, 0] == _KINDS[Patch]
        has_payload = np.array([_has_payload(entry) for entry in entries])[which]
        places = (_column(headers, Post, "payload") - np.uint32(self._oldest)).astype(np.int64)
        places[~has_payload] = NO_PAYLOAD
        in_order = np.array(entries, object)[which]
        # Patches of one entry that follow each other are taken together.
        cuts = np.flatnonzero((is_patch[1:] | is_patch[:-1]) & (which[1:] != which[:-1])) + 1
        for start, stop in zip([0, *cuts.tolist()], [*cuts.tolist(), len(headers)], strict=True):
            if is_patch[start]:
                patches = _patches(headers[start:stop, 1], bodies[spans[start, 0] : spans[stop - 1, 1]])
                self._enter_patched(in_order[start], start, stop - start, patches, payloads)
                continue
            self._enter(in_order[start:stop].tolist(), places[start:stop].tolist(), start)
            if places[stop - 1] != NO_PAYLOAD:
                self._last_payload = payloads[places[stop - 1]]
        self._ledger.write()

    def _enter(self, entries: list[Entry], payloads: list[int], first: int) -> None:
        """The posts from the place `first` on, with the callers that come before any of them."""
        ledger, callers, done = self._ledger, self._callers, 0
        while (stop := callers.next_place - first) < len(entries):
            ledger.enter(entries[done:stop], payloads[done:stop])
            callers.note(first + stop, first + stop, ledger.waiting)
            done = stop
        ledger.enter(entries[done:], payloads[done:])

    def _entries(self, headers: Headers) -> tuple[list[Entry], Numbers]:
        """One for each header that differs in more than its payload, and which one each header has."""
        kinds, first, second, third = (headers[:, place].astype(np.uint64) for place in (0, 2, 3, 4))
        third[(kinds != _KINDS[Post]) & (kinds != _KINDS[Poll])] = 0  # which the others do not have
        if first.max() >> 28:
            first = np.unique(first, return_inverse=True)[1].astype(np.uint64)
        # An error fits in 16 bits. Only a push has a wider second field.
        keys = first << 36 | (second | third << 16) << 4 | kinds
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        return [self._entry(protocol.message_from(header)) for header in headers[firsts].tolist()], which

    def _entry(self, message: FromProgram) -> Entry:
        if isinstance(message, Poll):
            call = Call("glGetError", error=gl.NO_ERROR, ret=message.returned, pending=message.pending or None)
            return self._ledger.entry(Kind.POLL, self._recorder_of(message.context), call)
        if isinstance(message, Pushed):
            call = Call("glPushAttrib", (message.mask,), error=gl.NO_ERROR)
            return self._ledger.entry(Kind.PUSH, self._recorder_of(message.context), call)
        assert isinstance(message, Post | Patch)
        shape = self._shapes[message.shape]
        kind = _KINDS_BY_METHOD.get(shape.call.function.method, Kind.PLAIN)
        return self._ledger.entry(kind, shape.approval.recorder, _call(shape, message), shape)

    def _enter_patched(self, entry: Entry, first: int, times: int, patches: Patches, payloads: list[bytes]) -> None:
        rounds, done = PatchedRun(entry.call.with_payload(self._last_payload), times, patches), 0
        while done < times:
            (call,) = rounds.rounds(done, done + 1)
            payload = call.args[-1]
            assert isinstance(payload, bytes)
            payloads.append(payload)
            self._enter([entry], [len(payloads) - 1], first + done)
            self._last_payload, done = payload, done + 1
            stop = min(times - 1, done + _LONGEST_RUN // len(payload))
            if stop - done >= _FEWEST_PATCHED:
                self._callers.note(first + done, first + stop - 1, self._ledger.waiting)
                self._ledger.repeat(rounds.rounds(done, stop))
                done = stop

    def unfinished(self, message: FromProgram, body: bytes) -> tuple[Recorder, Call] | None:
        """The posted call that the process died in."""
        assert isinstance(message, Post | Patch)
        shape = self._shapes[message.shape]
        recorder, terms, payload = shape.approval.recorder, shape.approval.terms, None
        if terms.action != Action.DRIVER:
            return None
        if isinstance(message, Patch):
            payload = _patches(np.array([len(body)]), body).applied_to(self._last_payload)
        elif terms.has_payload:
            payload = self._payloads[(message.payload - self._oldest) % _WRAP]
        call, settings = _call(shape, message).with_payload(payload).answered(), dict(shape.modes)
        if shape.binding:
            settings[targets.TEXTURE_BINDINGS[shape.binding[1]]] = shape.texture
        recorder.journal.flush_pushes()
        recorder.journal.catch_up(call, settings)
        return recorder, call


def _call(shape: Shape, message: Post | Patch) -> Call:
    call, terms = shape.call, shape.approval.terms
    pending = message.pending if isinstance(message, Post) else gl.NO_ERROR
    if message.error == call.error and not pending and terms.effect != Effect.READ_TABLE:
        return call
    call = replace(call, error=message.error, pending=pending or None)
    if terms.effect == Effect.READ_TABLE:
        call.out = FILL * terms.size if message.error else b""
    return call


def _has_payload(entry: Entry) -> bool:
    if entry.shape is None:
        return False
    terms = entry.shape.approval.terms
    return bool(terms.has_payload) or (terms.effect == Effect.READ_TABLE and not entry.call.error)


def _patches(sizes: NDArray[np.integer], bodies: Body) -> Patches:
    patches = np.frombuffer(bodies, _PATCH)
    rounds = np.arange(len(sizes), dtype=np.int64).repeat(sizes // _PATCH.itemsize)
    return Patches(rounds, patches["block"].copy(), patches["bytes"].copy())
