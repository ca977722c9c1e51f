"""Answers while a display list is open.

A command goes into the list's definition, whatever the state is now. If it is executed as well, it is then
answered like any other call.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS
from ....formats.gl.signatures import Function, Role
from ....formats.trace import Call
from ...wire.program import ORIGINAL
from ...wire.protocol import Action
from ...wire.rules import Watch
from ..answers.answer import Answer
from ..answers.images import undefined_image
from ..context.capture import Capture, sketch
from ..context.lists import CompiledCall
from ..context.routing import Route, has_colors
from .cut_lists import Cut
from .cutter import OpenList
from .list_calls import ListCalls

_ATTRIBUTE_DEPTH = 16  # that every GL has


class Compiling(ListCalls):
    def _list_command(self, call: Call) -> Answer:
        """These are judged by their arguments, since errors cannot be polled while a list is open."""
        method, args, listed = call.function.method, call.named, self._lists.open
        if self._live.inside_begin and (not listed or listed.executes):
            return Answer(Action.FORWARD)
        self._live.inside_begin = False
        if method == "delete_lists":
            self._lists.delete(call)
            first, count = args.values()
            if listed and listed.definition.first.tail and first <= listed.name < first + count:
                # The open list's first segment has its name already, and must stay.
                around = (first, listed.name - first), (listed.name + 1, first + count - listed.name - 1)
                self._live.do([("glDeleteLists", *part) for part in around])
                return Answer()
        elif method == "end_list" and listed:
            self._live.do([ORIGINAL])
            self._lists.close()
            return Answer()
        elif (
            method == "new_list"
            and not listed
            and args["name"]
            and args["mode"] in (gl.COMPILE, gl.COMPILE_AND_EXECUTE)
        ):
            if args["mode"] == gl.COMPILE_AND_EXECUTE:
                self._draws.prepare_unseen()  # once the list is open, uploads would be compiled
            self._lists.start(args["name"], args["mode"])
        return Answer(Action.FORWARD)

    def _while_compiling(self, listed: OpenList, function: Function, args: dict[str, Any]) -> Answer:
        if not function.compiled or args.get("target") in targets.PROXIES:
            return self._uncompiled(listed, function, args)
        if function.role is Role.CALL_LIST:
            call = self._list_call(function, args)
            return self._compile_flow(listed, call, args) if call else Answer(Action.FORWARD)
        if self._live.inside_begin or function.role in (Role.BEGIN, Role.END, Role.DRAW):
            return Answer(Action.FORWARD)
        if function.role in (Role.VARIANT, Role.TEXTURE_USE):
            return self._warn_if_missed(function, args)
        if function.role is Role.OPAQUE_IMAGE:
            return self._compile_replacement(listed, function, args)
        call = sketch(function, args)
        if function.role is Role.ATTRIB:
            return self._compile_attrib(listed, call)
        if function.role is Role.IMAGE:
            return self._compile_image(listed, call, args)
        route = self._router.route(call, listed.color_matrix)
        if route is not Route.PASS:
            return self._compile_table_call(listed, call, args, route)
        if function.role in (Role.SETTING, Role.TRANSFER):
            self._lists.add(CompiledCall(call))
        return Answer(Action.FORWARD)

    def _uncompiled(self, listed: OpenList, function: Function, args: dict[str, Any]) -> Answer:
        in_primitive, self._live.inside_begin, self._primitive = self._live.inside_begin, False, None
        if in_primitive and listed.executes:
            return Answer(Action.FORWARD)
        if function.method == "get" and args["pname"] == gl.LIST_INDEX:
            if not args["room"] or function.outputs[0].kind == "bool":
                return Answer(Action.FORWARD)
            self._write_number(function, args["room"], listed.name)
            return Answer()
        if function.role in (Role.LIST_NAME, Role.STRING):
            return self._execute(function, args)
        with contextlib.nullcontext() if in_primitive else self._pause(listed):
            earlier = self._take_earlier_error()
            answer = self._execute(function, args)
        return replace(answer, error=earlier or answer.error, capture=None)

    @contextlib.contextmanager
    def _pause(self, listed: OpenList) -> Iterator[None]:
        if not self._lists.splits:
            yield
            return
        with self._lists.paused():
            yield
            if listed.executes:
                self._live.forget_settings()
                self._draws.prepare_unseen()

    def _take_earlier_error(self) -> int:
        """Recorders do not poll while a list is open."""
        error = self._live.poll()
        self._journal.note_error(error)
        return error

    def _execute_too(self, listed: OpenList, function: Function, args: dict[str, Any], matters: bool) -> Answer:
        """Inside `_pause`. Without cuts, the program's own call must reach the driver, to be compiled."""
        if not self._lists.splits and not (listed.executes and matters):
            return Answer(Action.FORWARD)
        earlier = self._take_earlier_error()
        answer = self._execute(function, args) if listed.executes else Answer()
        if answer.action is Action.FORWARD and self._lists.splits:
            answer = self._forwarded_by_us()
        return Answer(answer.action, earlier or answer.error)

    def _compile_flow(self, listed: OpenList, call: Call, args: dict[str, Any]) -> Answer:
        """A call of lists, or a pop of what another segment has pushed. The tail can hold either as it is."""
        if self._live.inside_begin:
            self._lists.add(CompiledCall(call))
            return Answer(Action.FORWARD)
        with self._pause(listed):
            self._lists.add(CompiledCall(call), Cut(call, (call.name, *call.args)) if self._lists.splits else None)
            matters = call.function.role is Role.ATTRIB or (
                listed.executes and not self._lists.splits and self._reach(call).matters(self.recorder.in_use())
            )
            return self._execute_too(listed, call.function, args, matters)

    def _compile_attrib(self, listed: OpenList, call: Call) -> Answer:
        pushes, pushing = self._journal.pushes, not call.function.pops
        if pushing:
            simple = not listed.executes or len(pushes) + self._model.attribute_depth < _ATTRIBUTE_DEPTH
        else:
            simple = listed.definition.pushes_in_segment > 0 and (not listed.executes or bool(pushes))
        if not simple:
            return self._compile_flow(listed, call, call.named)
        self._lists.add(CompiledCall(call))
        if listed.executes and pushing:
            self._journal.hold_push(call.answered(gl.NO_ERROR))
        elif listed.executes:
            pushes.pop()
        return Answer(Action.FORWARD)

    def _compile_table_call(self, listed: OpenList, call: Call, args: dict[str, Any], route: Route) -> Answer:
        if call.function.selects_matrix:
            listed.color_matrix = args["mode"] == gl.COLOR
        listed.definition.has_table_calls = True
        always_emulated = route is Route.EMULATE and call.function.role is not Role.MATRIX
        return self._compile(listed, call, args, Watch.ALWAYS, always_emulated)

    def _compile_image(self, listed: OpenList, call: Call, args: dict[str, Any]) -> Answer:
        if not call.function.draws_pixels and args["target"] not in targets.DIMENSIONS | targets.ARRAY_DIMENSIONS:
            return Answer(Action.FORWARD)
        if args.get("internalformat") in INDEX_BITS and args["target"] in targets.DIMENSIONS:
            listed.definition.has_table_calls = True
            return self._compile(listed, call, args, Watch.ALWAYS, targets.PALETTES in self.recorder.offer.emulated)
        if has_colors(call):
            watch = Watch.PIPELINE if call.function.draws_pixels else Watch.PIPELINE | Watch.TEXTURES
            return self._compile(listed, call, args, watch, always_emulated=False)
        if "internalformat" in args:
            return self._compile_replacement(listed, call.function, args)
        return Answer(Action.FORWARD)

    def _compile(
        self, listed: OpenList, call: Call, args: dict[str, Any], watch: Watch, always_emulated: bool
    ) -> Answer:
        listed.definition.watch |= watch
        with self._pause(listed):
            earlier = self._take_earlier_error() if self._lists.splits else gl.NO_ERROR
            held = Capture(self._journal, call, args).hold()
            if held and self._lists.splits:
                made_as = self._as_the_driver_knows_it(call, args)
                self._lists.add(held, Cut(call, None if always_emulated else self._lists.compile_apart(made_as)))
            elif held:
                self._lists.add(held)
            answer = self._execute_too(listed, call.function, args, bool(watch & self.recorder.in_use()))
        refused = gl.INVALID_OPERATION if self._lists.splits and not held else gl.NO_ERROR
        if not listed.executes:
            self._journal.note_error(refused)
        return replace(answer, error=earlier or answer.error or refused)

    def _compile_replacement(self, listed: OpenList, function: Function, args: dict[str, Any]) -> Answer:
        """An image that no table has a part in, but that may take the place of one."""
        size = [args[name] for name in ("width", "height", "depth") if name in args]
        if targets.DIMENSIONS.get(args["target"]) != len(size):
            return Answer(Action.FORWARD)
        listed.definition.watch |= Watch.TEXTURES
        image = undefined_image(args["target"], args["level"], args["internalformat"], size, args["border"])
        with self._pause(listed):
            earlier = self._take_earlier_error() if self._lists.splits else gl.NO_ERROR
            cut = Cut(None, self._lists.compile_apart(ORIGINAL)) if self._lists.splits else None
            self._lists.add(CompiledCall(image, {gl.PIXEL_UNPACK_BUFFER_BINDING: 0}), cut)
            answer = self._execute_too(listed, function, args, self.recorder.group.uses_textures)
        return replace(answer, error=earlier or answer.error)
