"""Finds the loads that a driver has refused as it may, and what became of the picture.

Later results are judged by what the driver did, so they pass. Here they are held against a model that took the loads.
"""

from collections.abc import Collection, Hashable

from ...formats import describe, gl
from ...formats.gl import enums, targets
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Context, Trace
from ..drivers.sharing import ShareGroups
from ..reference import Answers, Machine, Model, Outcome, Stretch, Walker, with_indices
from .call_against_reference import fault_of, observed
from .findings.numbering import Numbering
from .pixels import Leeway
from .report import Remark
from .stretch_against_reference import doubtful_read_backs

_READ_BACK, _UNSEEN, _PROBE, _PICTURE = range(1, 5)  # an effect gives way to one of a higher rank


class _Accepting(Model):
    @property
    def observed_error(self) -> int | None:
        function = self.command.function
        return None if function.defines or function.updates else super().observed_error


def refusals(trace: Trace, answers: Answers, uncounted: Collection[str] = ()) -> list[Remark]:
    """`answers` are those of a run over the whole trace."""
    if not answers.refused_in:
        return []
    machine = Machine(trace.header, answers.sizes_only(), _Accepting)
    finder, walker = _Finder(machine, Numbering(uncounted)), Walker(machine)
    wanted = _with_sharers(trace, answers.refused_in)
    for position, item in with_indices(trace.items):
        if isinstance(item, Context):
            machine.switch(item)
        elif item.context in wanted:
            walker.visit(item, position, finder)
        else:
            finder.numbering.note(position, [item] if isinstance(item, Call) else item)
    return list(finder.found.values())


def _with_sharers(trace: Trace, contexts: set[int]) -> set[int]:
    groups = ShareGroups()
    for item in trace.items:
        groups.of(item)
    wanted = {groups.by_context[context] for context in contexts}
    return {context for context, group in groups.by_context.items() if group in wanted}


def _is_refused(call: Call, outcome: Outcome) -> bool:
    function = call.function
    may_load = function.defines or function.updates or function.role is Role.CALL_LIST
    if not (call.error and may_load and outcome.judged) or call.is_probe or call.named.get("target") in targets.PROXIES:
        return False
    return outcome.error == gl.NO_ERROR and call.error in (outcome.allowed_errors or ())


class _Finder:
    def __init__(self, machine: Machine, numbering: Numbering) -> None:
        self.numbering = numbering
        self.found: dict[Hashable, Remark] = {}
        self._machine = machine
        self._by_position: dict[int | None, Remark] = {}
        self._ranks: dict[int, int] = {}  # of the effects, by the `id` of their remarks

    def visit_call(self, call: Call, position: int) -> tuple[Outcome, None]:
        outcome = self._machine.execute(call, position)
        self.numbering.note(position, [call])
        if _is_refused(call, outcome):
            self._by_position[position] = self._noted(call, position)
        elif remark := self._by_position.get(self._origin(call, outcome)):
            self._note_effect(remark, call, position, outcome)
        return outcome, None

    def _noted(self, call: Call, position: int) -> Remark:
        if (kind := (call.name, describe.enum_arguments(call), call.error)) in self.found:
            self.found[kind].more += 1
        else:
            index, signature = self.numbering.index(position), describe.signature(call)
            detail = f"the driver refused it with {enums.name(call.error or 0)}, which the specification allows"
            self.found[kind] = Remark(call.context, index, call.name, signature, detail)
        return self.found[kind]

    def _origin(self, call: Call, outcome: Outcome) -> int | None:
        model = self._machine.model(call.context)
        texture = model.used_by(call)
        return model.palette_for(texture).origin if texture and texture.indexed else outcome.origin

    def _note_effect(self, remark: Remark, call: Call, position: int, outcome: Outcome) -> None:
        is_drawn = call.function.draws_pixels or not call.function.is_gl
        rank = _READ_BACK if not is_drawn else _UNSEEN if call.out is None else _PROBE if call.is_probe else _PICTURE
        if rank <= self._ranks.get(id(remark), 0):
            return
        where = f"{'probe after ' * call.is_probe}call {self.numbering.index(position)} {describe.signature(call)}"
        if rank == _UNSEEN:
            remark.effect, self._ranks[id(remark)] = f"{where} draws without it", rank
        elif observed(call) and (fault := fault_of(call, outcome, Leeway())):
            remark.effect, self._ranks[id(remark)] = f"{where}: {fault.detail}", rank

    def doubts(self, stretch: Stretch) -> list[int]:
        refused = {effect for effect in stretch.counts if _is_refused(effect.shape, effect.outcome)}
        without_effect = any(not each.effect for each in self.found.values())
        return [*stretch.places_of(refused), *(doubtful_read_backs(stretch, Leeway()) if without_effect else ())]

    def visit_stretch(self, stretch: Stretch, position: int) -> None:
        self.numbering.note(position, (effect.shape for effect in stretch.effects))
