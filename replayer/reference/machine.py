"""All the contexts of a trace."""

from collections.abc import Callable
from dataclasses import replace

from ...formats.describe import signature
from ...formats.errors import TraceError
from ...formats.trace import Call, Context, Driver, Framebuffer, Header
from .budget import Budget
from .model import Model
from .outcome import Memory, Outcome, Values
from .profile import Answers, Profile
from .store import Store


class Machine:
    """Runs each call on the model of its context.

    With `answers` it judges the header's driver; `exact` then grants it none of the open choices.
    """

    def __init__(
        self,
        header: Header,
        answers: Answers | None = None,
        model: type[Model] = Model,
        new_store: Callable[[], Store] = Store,
        exact: bool = False,
    ) -> None:
        self.header = header
        self.models: dict[int, Model] = {}
        self.settings: dict[int, Context] = {}
        self._answers = answers
        self._model = model
        self._exact = exact
        self._new_store = new_store
        self.budget = Budget(bounded=True)

    def switch(self, context: Context) -> Model:
        before = self.settings.get(context.number)
        setting = self.settings[context.number] = Context(
            context.number,
            context.label or (before.label if before else None),
            before.shares if before else context.shares,
            context.driver or (before.driver if before else self.header.driver),
            context.framebuffer or (before.framebuffer if before else self.header.framebuffer),
        )
        if before is None:
            shares = context.shares if context.shares != context.number else None
            objects = None if shares is None else self.model(shares).objects
            profile = replace(self._profile(setting.driver, setting.framebuffer), budget=self.budget)
            self.models[context.number] = self._model(profile, objects, self._new_store)
        elif context.framebuffer:
            model = self.models[context.number]
            model.profile = replace(model.profile, framebuffer=context.framebuffer)
        return self.models[context.number]

    def _profile(self, driver: Driver | None, framebuffer: Framebuffer | None) -> Profile:
        if self._answers is None:
            return Profile(framebuffer=framebuffer)
        profile = Profile.judge(driver, framebuffer, self._answers if driver == self.header.driver else Answers())
        return replace(profile, follows_driver=False, version=Profile.version) if self._exact else profile

    def model(self, number: int) -> Model:
        return self.models.get(number) or self.switch(Context(number))

    def execute(self, call: Call, index: int) -> Outcome:
        try:
            outcome = self.model(call.context).execute(call, index)
        except TraceError as error:
            raise over_limit(call, index, error) from None
        if call.error and self._answers and outcome.judged and {0, call.error} <= (outcome.allowed_errors or set()):
            self._answers.refused_in.add(call.context)
        return outcome


def over_limit(call: Call, index: int, error: TraceError) -> TraceError:
    return TraceError(f"call {index} {signature(call)}: {error}")


def canonical(call: Call, outcome: Outcome) -> Call:
    """The call with the reference's own results."""
    out = outcome.out
    if isinstance(out, Values):
        return call.answered(outcome.error, out.canonical, outcome.ret)
    if isinstance(out, Memory) and outcome.judged:
        return call.answered(outcome.error, out.canonical(), outcome.ret)
    return call.answered(outcome.error, None, outcome.ret)
