"""The steps of a sequence so far, and the state that they lead to."""

from dataclasses import replace

from ...formats.gl import targets
from ...formats.trace import Context, Header
from ..reference import Machine, Model
from .cases import Step


class Script:
    """The reference follows the steps, so that a generator needs no model of its own."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.context = 1
        self._machine = Machine(Header())

    @property
    def model(self) -> Model:
        return self._machine.model(self.context)

    def add(self, step: Step) -> None:
        if isinstance(step, Context):
            self.context = step.number
            self._machine.switch(step)
        else:
            self._machine.execute(replace(step, context=self.context), len(self.steps))
        self.steps.append(step)

    def lookups(self) -> list[int]:
        """The tables that pixels would pass through, in order."""
        return [each for each in targets.IMAGING_TABLES if self.model.enabled(each) and self.model.table(each).width]
