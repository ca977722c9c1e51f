"""Reads the messages that the interposer has posted, thousands at a time, and sorts them for the writer."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import FILL, NO_PAYLOAD, Call, Room
from ...wire import protocol
from ...wire.channels import Body, Headers
from ...wire.plans import Sink, Source
from ...wire.protocol import (
    FIRST_POSTED_KIND,
    FROM_PROGRAM,
    Action,
    Called,
    Constant,
    FromProgram,
    Payload,
    Poll,
    Post,
    Pushed,
    Settings,
    Used,
)
from ..context.recorder import Recorder
from ..context.uses import Uses, as_call
from ..process_writer import ProcessWriter
from ..sites import Sites
from .approvals import Approvals
from .frames_and_callers import CallerChanges, FrameEnds
from .post_writer import Kind, PostGroup, PostWriter
from .shapes import Shape, shape_from

_KINDS = FROM_PROGRAM.kinds
_NO_CALL = Call("glCallList", (0,))  # where the payload says what is written
_WRAP = 1 << 32
_SUBJECT_BITS, _ERROR_BITS, _KIND_BITS = 28, 16, 4  # of the key that tells posts apart

Numbers = NDArray[np.int64]


def _column(headers: Headers, message: type[NamedTuple], field: str) -> Headers:
    return headers[:, 2 + message._fields.index(field)]


class Posts:
    def __init__(
        self,
        approvals: Approvals,
        recorder_of: Callable[[int], Recorder],
        process_writer: ProcessWriter,
        sites: Sites,
        uses: Uses,
        recording: bool,
    ) -> None:
        self._approvals, self._recorder_of = approvals, recorder_of
        self._frame_ends, self._callers = FrameEnds(process_writer), CallerChanges(process_writer, sites)
        self._writer = PostWriter(approvals.states, self._frame_ends, uses, recording)
        self._shapes: dict[int, Shape] = {}
        self._payloads: list[bytes] = []
        self._oldest = 0  # the number of the first of those

    def settle(self) -> None:
        self._writer.settle()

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
            self._take_calls(headers[is_call])
        self._frame_ends.note(np.array([0]))  # those after the last call
        self._callers.note(int(places[-1]), 0)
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

    def _take_calls(self, headers: Headers) -> None:
        writer, callers, done = self._writer, self._callers, 0
        writer.start_batch(self._payloads)
        distinct, which = self._groups(headers)
        groups = np.array(distinct, object)[which].tolist()
        has_payload = np.array([group.has_payload for group in distinct])[which]
        places = _column(headers, Post, "payload") - np.uint32(self._oldest)
        payloads = np.where(has_payload, places.astype(np.int64), NO_PAYLOAD).tolist()
        has_source = np.array([group.has_source for group in distinct])[which]
        has_source |= (headers[:, 0] == _KINDS[Called]) & (_column(headers, Called, "has_source") > 0)
        sources = (_column(headers, Post, "source") - np.uint32(self._oldest))[has_source].tolist()
        for place, source in zip(np.flatnonzero(has_source).tolist(), sources, strict=True):
            groups[place] = writer.with_source(groups[place], self._payloads[source])
        while (stop := callers.next_place) < len(groups):
            writer.enter(groups[done:stop], payloads[done:stop])
            callers.note(stop, writer.waiting)
            done = stop
        writer.enter(groups[done:], payloads[done:])
        writer.write()

    def _groups(self, headers: Headers) -> tuple[list[PostGroup], Numbers]:
        """One for each header that differs in more than its payload, and which one each header has."""
        kinds = headers[:, 0].astype(np.uint64)
        # A Post names its shape where the others name their context. A Pushed has its mask in place of both errors.
        subjects, errors, pending = (_column(headers, Post, name) for name in ("shape", "error", "pending"))
        pending = np.where(kinds == _KINDS[Pushed], 0, pending).astype(np.uint64)
        if (is_use := kinds == _KINDS[Used]).any():  # which has more fields, so the distinct ones are numbered
            fields = headers[is_use, 2 : 2 + len(Used._fields)].astype(np.int64)
            numbers = np.ravel_multi_index(tuple(fields.T), tuple(fields.max(axis=0) + 1))
            subjects = subjects.copy()
            subjects[is_use] = np.unique(numbers, return_inverse=True)[1]
        if subjects.max() >> _SUBJECT_BITS:
            subjects = np.unique(subjects, return_inverse=True)[1].astype(np.uint32)
        both_errors = pending << _ERROR_BITS | errors
        keys = (subjects.astype(np.uint64) << 2 * _ERROR_BITS | both_errors) << _KIND_BITS | kinds - FIRST_POSTED_KIND
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        distinct = headers[firsts]
        has_payloads = np.isin(distinct[:, 0], [_KINDS[Post], _KINDS[Settings], _KINDS[Called]])
        for field in ("payload", "source"):
            _column(distinct, Post, field)[has_payloads] = 0
        known, rows = self._writer.groups, list(map(tuple, distinct.tolist()))
        for header in rows:
            if header not in known:
                known[header] = self._group(protocol.message_from(header))
        return [known[header] for header in rows], which

    def _group(self, message: FromProgram) -> PostGroup:
        if isinstance(message, Poll):
            call = Call("glGetError", error=gl.NO_ERROR, ret=message.returned, pending=message.pending or None)
            return self._writer.group(Kind.POLL, self._recorder_of(message.context), call)
        if isinstance(message, Pushed):
            call = Call("glPushAttrib", (message.mask,), error=gl.NO_ERROR)
            return self._writer.group(Kind.PUSH, self._recorder_of(message.context), call)
        if isinstance(message, Used):
            return replace(
                self._writer.group(Kind.USE, self._recorder_of(message.context), as_call(message)), used=message
            )
        if isinstance(message, Settings):
            group = self._writer.group(Kind.SETTINGS, self._recorder_of(message.context), _NO_CALL)
            return replace(group, occasion=message.occasion, has_payload=True)
        if isinstance(message, Called):
            error = None if message.error == Constant.UNOBSERVED else message.error
            call = replace(_NO_CALL, error=error, pending=message.pending or None)
            return replace(self._writer.group(Kind.CALLED, self._recorder_of(message.context), call), has_payload=True)
        assert isinstance(message, Post)
        shape = self._shapes[message.shape]
        function = shape.call.function
        kind = Kind.POP if function.pops else Kind.DELETE if function.deletes_textures else Kind.PLAIN
        return self._writer.group(kind, shape.approval.recorder, _call(shape, message), shape)

    def unfinished(self, message: FromProgram) -> tuple[Recorder, Call] | None:
        """The posted call that the process died in."""
        assert isinstance(message, Post)
        shape = self._shapes[message.shape]
        recorder, terms, payload = shape.approval.recorder, shape.approval.terms, None
        if terms.action != Action.DRIVER:
            return None
        if terms.source == Source.MEMORY and shape.call.args[-1:] == (b"",) and self._payloads:
            payload = self._payloads[(message.payload - self._oldest) % _WRAP]
        call, settings = _call(shape, message).with_payload(payload).answered(), dict(shape.modes)
        if shape.binding:
            settings[targets.TEXTURE_BINDINGS[shape.binding[1]]] = shape.texture
        recorder.journal.flush_pushes()
        recorder.journal.catch_up(call, settings)
        return recorder, call


def _call(shape: Shape, message: Post) -> Call:
    call = shape.call
    if message.error == call.error and not message.pending:
        return call
    error = call.error if call.error is None and not message.error else message.error
    call = replace(call, error=error, pending=message.pending or None)
    if isinstance(call.args[-1] if call.args else None, Room) and shape.approval.terms.sink == Sink.MEMORY:
        call.out = FILL * shape.approval.size if message.error else b""
    return call
