"""The color matrix and its stack (§3.6.3), under the matrix commands of §2.11.2."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....formats import gl
from ....formats.trace import Numbers
from ..outcome import single
from ..pixels import doubts
from ..store import INITIAL_MODES, Variable
from .core import Stop
from .internal_formats import InternalFormats

Matrix = NDArray[np.float64]

IDENTITY = np.identity(4)
STACK_DEPTH = 10
_LEAST_STACK_DEPTH = 2

COLOR_MATRIX = Variable[Matrix](IDENTITY)
MATRIX_STACK = Variable[tuple[Matrix, ...]](())
_REFUSED_STACK = Variable[tuple[bool, ...]](())  # where the mode was refused: whether each would differ from identity
INITIAL_MODES[gl.MATRIX_MODE] = gl.MODELVIEW


class ColorMatrix(InternalFormats):
    @property
    def color_matrix(self) -> Matrix | None:
        """None while it is the identity."""
        matrix = self.state[COLOR_MATRIX]
        return None if matrix is IDENTITY or np.array_equal(matrix, IDENTITY) else matrix

    def matrix_mode(self, mode: int) -> None:
        self.may_fail(mode not in (gl.MODELVIEW, gl.PROJECTION, gl.TEXTURE, gl.COLOR), gl.INVALID_ENUM, by_default=True)
        self.settle()
        self.state[gl.MATRIX_MODE] = mode
        if self.refusal_of(gl.MATRIX_MODE):
            self.note_refusal(gl.MATRIX_MODE, False)

    def push_matrix(self) -> None:
        if self.refusal_of(gl.MATRIX_MODE):
            saved = (*self.state[_REFUSED_STACK], self.refusal_of(gl.COLOR_MATRIX) is not None)
            self.state[_REFUSED_STACK] = saved[:STACK_DEPTH]
        self._check_color_mode()
        depth = len(self.state[MATRIX_STACK]) + 1
        self.may_fail(depth >= _LEAST_STACK_DEPTH, gl.STACK_OVERFLOW, by_default=depth >= STACK_DEPTH)
        self.error_if(depth >= 1024, gl.STACK_OVERFLOW)
        self.settle()
        self.state[MATRIX_STACK] += (self.state[COLOR_MATRIX],)

    def pop_matrix(self) -> None:
        if self.refusal_of(gl.MATRIX_MODE) and (saved := self.state[_REFUSED_STACK]):
            self.state[_REFUSED_STACK] = saved[:-1]
            self.note_refusal(gl.COLOR_MATRIX, saved[-1])
        self._check_color_mode()
        self.error_if(not self.state[MATRIX_STACK], gl.STACK_UNDERFLOW)
        self.settle()
        *rest, self.state[COLOR_MATRIX] = self.state[MATRIX_STACK]
        self.state[MATRIX_STACK] = tuple(rest)

    def load_identity(self) -> None:
        self._load(IDENTITY)

    def load_matrix(self, m: Numbers | None) -> None:
        self._load(self._rows(m).T)

    def load_transpose_matrix(self, m: Numbers | None) -> None:
        self._load(self._rows(m))

    def mult_matrix(self, m: Numbers | None) -> None:
        self._multiply(self._rows(m).T)

    def mult_transpose_matrix(self, m: Numbers | None) -> None:
        self._multiply(self._rows(m))

    def scale(self, x: float, y: float, z: float) -> None:
        self._multiply(np.diag([x, y, z, 1.0]))

    def translate(self, x: float, y: float, z: float) -> None:
        self._multiply([[1, 0, 0, x], [0, 1, 0, y], [0, 0, 1, z], [0, 0, 0, 1]])

    def rotate(self, angle: float, x: float, y: float, z: float) -> None:
        matrix = IDENTITY.copy()
        with np.errstate(all="ignore"):
            axis = np.array([x, y, z], np.float64)
            axis /= np.linalg.norm(axis)
            along, turn = np.outer(axis, axis), np.radians(angle)
            across = np.cross(np.identity(3), axis)
            matrix[:3, :3] = along + np.cos(turn) * (np.identity(3) - along) + np.sin(turn) * across
        self._multiply(matrix)

    def ortho(self, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
        self.error_if(left == right or bottom == top or near == far, gl.INVALID_VALUE)
        self.settle()
        wide, high, deep = right - left, top - bottom, far - near
        shift = -(right + left) / wide, -(top + bottom) / high, -(far + near) / deep
        self._multiply(
            [[2 / wide, 0, 0, shift[0]], [0, 2 / high, 0, shift[1]], [0, 0, -2 / deep, shift[2]], [0, 0, 0, 1]]
        )

    def frustum(self, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
        self.error_if(left == right or bottom == top or near == far or near <= 0 or far <= 0, gl.INVALID_VALUE)
        self.settle()
        wide, high, deep = right - left, top - bottom, far - near
        self._multiply(
            [
                [2 * near / wide, 0, (right + left) / wide, 0],
                [0, 2 * near / high, (top + bottom) / high, 0],
                [0, 0, -(far + near) / deep, -2 * far * near / deep],
                [0, 0, -1, 0],
            ]
        )

    def _rows(self, m: Numbers | None) -> Matrix:
        return np.array(single(self.numbers(m))).reshape(4, 4)

    def _check_color_mode(self) -> None:
        if refusal := self.refusal_of(gl.MATRIX_MODE):
            self.leave_unjudged(refusal)
        if self.state[gl.MATRIX_MODE] != gl.COLOR:
            self.cannot_judge(doubts.OTHER_MATRIX)

    def _load(self, matrix: Matrix) -> None:
        self.settle()
        if self.refusal_of(gl.MATRIX_MODE):
            self.note_refusal(gl.COLOR_MATRIX, not np.array_equal(matrix, IDENTITY))
        if self.state[gl.MATRIX_MODE] != gl.COLOR:
            raise Stop
        self.state[COLOR_MATRIX] = matrix

    def _multiply(self, matrix: Any) -> None:
        with np.errstate(all="ignore"):
            self._load(self.state[COLOR_MATRIX] @ np.array(matrix, np.float64))
