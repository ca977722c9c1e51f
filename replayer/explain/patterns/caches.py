"""Guesses that a draw has another palette, image or texture color table than it should, as from a stale cache."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ....formats import gl
from ...reference import EMPTY, Level, Sampler, Table, inner_shape
from ...reference.deviations import Remembering
from ..guesses import Guess, Guesses
from ..slicing import Slice, is_draw

_SHARED, _TEXTURE_TABLE = gl.SHARED_TEXTURE_PALETTE_EXT, gl.TEXTURE_COLOR_TABLE_SGI
_MOST_CANDIDATES = 24


Candidates = Callable[[Remembering], Iterable[Any]]


def _if_shared(is_shared: bool, candidates: Candidates) -> Candidates:
    return lambda model: candidates(model) if model.enabled(_SHARED) == is_shared else ()


def _own_palettes(model: Remembering) -> list[Table]:
    return model.held_by(lambda owner: owner is model.drawn)


def _shared_palettes(model: Remembering, in_this_context: bool = True) -> list[Table]:
    return model.held_by(lambda owner: owner == _SHARED, in_this_context)


def _unit_tables(model: Remembering, of_its_unit: bool = True) -> list[Table]:
    unit = model.command.args["unit"]
    return model.held_by(lambda owner: type(owner) is int and owner != _SHARED and (owner == unit) == of_its_unit, True)


def _if_table(is_enabled: bool, candidates: Candidates) -> Candidates:
    return lambda model: (
        candidates(model) if model.enabled(_TEXTURE_TABLE, model.command.args["unit"]) == is_enabled else ()
    )


def _earlier_images(model: Remembering) -> list[Level]:
    args = model.command.args
    return model.held_by(lambda owner: owner == (model.drawn, args["target"], args["level"]))


def _drawing_with(part: str, candidates: Candidates, wording: str, particular: str = "") -> Guess:
    """That one of the candidates replaces this part of a sampler. A draw needs only one of them to fit."""

    class Drawing(Remembering):
        def samplers(self, own: Sampler) -> list[Sampler]:
            others = [own._replace(**{part: each}) for each in candidates(self) if each is not getattr(own, part)]
            target = self.command.args["target"]
            fitting = [
                each
                for each in others
                if inner_shape(each.image, target) == inner_shape(own.image, target)
                and (each.palette.entries if each.image.indexed else each.image.texels and part != "palette")
            ]
            return fitting[-_MOST_CANDIDATES // 2 :] + fitting[: _MOST_CANDIDATES // 2] or [own]

    return Guess(wording, particular, candidates, needs=(is_draw,), override=lambda _: Drawing)


_palette, _image, _table = (partial(_drawing_with, part) for part in ("palette", "image", "table"))
_EARLIER_PALETTE = "a palette is drawn as it was before a later change"
_OTHER_TEXTURE = "a texture is drawn through the palette of {}"
_GUESSES = (
    _palette(_if_shared(False, _own_palettes), _EARLIER_PALETTE),
    _palette(_if_shared(True, _shared_palettes), _EARLIER_PALETTE),
    _palette(_if_shared(True, _own_palettes), "a texture is drawn through its own palette, not the shared one"),
    _palette(_if_shared(False, _shared_palettes), "the shared palette is drawn with while it is disabled"),
    _palette(
        _if_shared(True, partial(_shared_palettes, in_this_context=False)),
        "the shared palette that is drawn with is another context's",
    ),
    _palette(lambda model: model.palettes_of(model.is_deleted), _OTHER_TEXTURE, "a deleted texture"),
    _palette(lambda model: model.palettes_of(model.is_on_another_unit), _OTHER_TEXTURE, "another unit's texture"),
    _palette(lambda model: model.palettes_of(lambda texture: True), _OTHER_TEXTURE, "another texture"),
    _image(_earlier_images, "an image is drawn as it was before a later change"),
    _table(_if_table(True, lambda model: [EMPTY]), "the texture color table is not applied while it is enabled"),
    _table(_if_table(True, _unit_tables), "the texture color table is applied as it was before a later change"),
    _table(_if_table(False, _unit_tables), "the texture color table is applied while it is disabled"),
    _table(partial(_unit_tables, of_its_unit=False), "the texture color table that is applied is another unit's"),
)


def guesses(piece: Slice) -> Guesses:
    return _GUESSES if is_draw(piece.calls[-1]) else ()
