"""Contexts in hidden windows, through glfw."""

import importlib
import re
from typing import Any

from ....formats.errors import LutraceError
from .backend import Backend, pyopengl_platform


class Glfw(Backend):
    needs_framebuffer_object = True  # a hidden window owns none of its pixels

    def __init__(self, width: int, height: int) -> None:
        super().__init__(pyopengl_platform(None), width, height)
        self._glfw: Any = importlib.import_module("glfw")
        vars(self._glfw)["ERROR_REPORTING"] = "raise"
        try:
            self._glfw.init()
        except self._glfw.GLFWError as error:
            raise LutraceError(re.sub(r"^\(\d+\) b?['\"](.*)['\"]$", r"\1", str(error))) from None
        self._glfw.window_hint(self._glfw.VISIBLE, False)
        self._glfw.window_hint(self._glfw.ALPHA_BITS, 8)

    def create(self, shares: Any) -> Any:
        return self._glfw.create_window(self.width, self.height, "lutrace", None, shares)

    def make_current(self, handle: Any) -> None:
        self._glfw.make_context_current(handle)

    def destroy(self, handle: Any) -> None:
        self._glfw.destroy_window(handle)
