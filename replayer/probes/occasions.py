"""Decides where a trace is drawn: at its uses, or if it has none, wherever its program could have drawn."""

from collections.abc import Sequence
from itertools import product

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.signatures import Role
from ...formats.trace import Call
from ..drivers.own_calls import OwnCall
from ..reference import MOST_UNITS, Cursor, Outcome, Texture
from .drawer import Drawer, Textures
from .sampling import Sampling, kind_of

_SHARED, _TEXTURE_TABLE = gl.SHARED_TEXTURE_PALETTE_EXT, gl.TEXTURE_COLOR_TABLE_SGI
_FEW_OTHERS, _MANY_OTHERS = 1, 4
_MOST_LOADS = 1024


class Occasions:
    """One context's."""

    def __init__(self, sampling: Sampling, textures: Textures, has_uses: bool) -> None:
        self.drawer = Drawer(sampling, textures)
        self._textures, self._has_uses = textures, has_uses
        self._under = 0  # the target that unit 0 draws with
        self._table_units: set[int] = set()  # on which a texture color table has been drawn through
        self._drew_pixels = False
        self._loads: dict[object, object] = {}  # the latest payload of each table, and under None of any

    def before(self, call: Call, at: Cursor) -> list[OwnCall]:
        bindings = self.drawer.bindings
        if not self._has_uses and call.args[:1] == (_SHARED,):  # whose read-backs go through all textures
            return bindings.given_back(at)
        return bindings.given_back_for(call, at)

    def note(self, call: Call, outcome: Outcome, at: Cursor) -> list[OwnCall]:
        """Before `after`, for a call that has run on the model. Calls of a stretch need none of this."""
        function, model = call.function, at.model
        if function.role in (Role.ATTRIB, Role.CALL_LIST):
            self.drawer.bindings.follow_stack(at)
        for texture in outcome.new_images:
            if texture.indexed or texture in self._textures or any(map(at.enabled_table, targets.IMAGING_TABLES)):
                self._textures.note_image(texture, call if function.role is Role.IMAGE else None)
        if model.draft or model.inside_begin or outcome.error or not function.defines or call.is_probe:
            return []
        args = call.named
        if function.loads_table and args["target"] in targets.TABLE_TARGETS and args["width"]:
            return self.drawer.asking_sizes(args["target"], args["internalformat"])
        if function.role is not Role.IMAGE or args["target"] not in targets.DIMENSIONS:
            return []
        image = model.level(args["target"], args["level"])
        if not image or not image.texels or model.bound(args["target"]) not in self._textures:
            return []
        return self.drawer.asking_sizes(args["target"], args["internalformat"], args["level"])

    def after(self, call: Call, at: Cursor) -> Sequence[OwnCall]:
        function, drawer = call.function, self.drawer
        if at.modes.draft or at.modes.inside_begin:
            return ()
        if function.role is Role.USE:
            return self._at_use(call, at)
        was_bound = function.binds_texture and drawer.bindings.follow_bind(call, at)
        if call.is_probe or function.is_note or function.outputs or function.returns != "void":
            return ()
        drawer.history.add(kind_of(call))
        if function.role is Role.CALL_LIST or (not self._has_uses and _may_change_anything(call)):
            return self._everything(at)
        if was_bound and drawer.last:  # so the bind is not the program's, and a draw has to undo what it refreshed
            return [drawer.last]
        if (
            function.role is Role.IMAGE
            and (function.defines or function.updates)
            and call.args[0] in targets.DIMENSIONS
        ):
            texture = at.bound(call.named["target"], at.modes.unit)
            return () if self._has_uses and texture.indexed else self._bound(texture, at)
        return () if self._has_uses or not call.args else self._where_it_could_have_drawn(call, at)

    def note_load(self, call: Call, payload: object, at: Cursor) -> None:
        """A driver may skip a load that it takes for one it has seen, so that is a part of the history."""
        target = call.args[0]
        table = at.bound(call.named["target"], at.modes.unit) if target in targets.PALETTED_TEXTURES else target
        if len(self._loads) >= _MOST_LOADS:
            self._loads.clear()
        self.drawer.history.add((payload == self._loads.get(table), payload == self._loads.get(None)))
        self._loads[table] = self._loads[None] = payload

    def at_the_end(self, at: Cursor) -> list[OwnCall]:
        """Where the program's order can no longer be disturbed: binds with no load between them and their draws."""
        is_free = not at.modes.draft and not at.modes.inside_begin
        return self.drawer.draw_others(at.modes.unit, at, _MANY_OTHERS) if self._has_uses and is_free else []

    def _at_use(self, use: Call, at: Cursor) -> list[OwnCall]:
        args, drawer = use.named, self.drawer
        unit, target, texture = args["unit"], args["target"], at.model.used_by(use)
        if unit >= MOST_UNITS:
            return []
        under = self._under if unit and not drawer.history else 0  # no call stands between the units of one draw
        calls: list[OwnCall] = []
        if texture and texture.indexed and drawer.can_draw(texture, at):
            calls += drawer.draw(unit, texture, at, under)
            self._under = self._under if unit else target
        if target and at.enabled_table(_TEXTURE_TABLE, unit) and not calls:
            calls += drawer.draw_ramp(unit, target, at)
        if args["by_list"] and (drawer.has_read_back or not calls):
            calls += drawer.draw_others(unit, at, _MANY_OTHERS)
        return calls

    def _where_it_could_have_drawn(self, call: Call, at: Cursor) -> list[OwnCall]:
        function, subject, unit = call.function, call.args[0], at.modes.unit
        if not (function.loads_table or function.binds_texture or "cap" in function.names):
            return []
        if subject in targets.PALETTED_TEXTURES and not function.sets_mode:
            return self._bound(at.bound(call.named["target"], unit), at)
        if subject == _SHARED and (function.sets_mode or at.modes.enabled(_SHARED)):
            return self._all_bound(at)
        if subject == _TEXTURE_TABLE:
            return self._texture_table(unit, at)
        return self._pixels(at) if subject in targets.IMAGING_TABLES else []

    def _bound(self, texture: Texture, at: Cursor) -> list[OwnCall]:
        """And then another, since a program may have bound any before its next draw."""
        drawer, unit = self.drawer, at.modes.unit
        if not drawer.can_draw(texture, at):
            return []
        under = self._under if unit and drawer.can_draw(at.bound(self._under or gl.TEXTURE_2D, 0), at) else 0
        self._under = self._under if unit else texture.target
        calls = drawer.draw(unit, texture, at, under)
        if drawer.has_read_back and not self._has_uses:
            calls += drawer.draw_others(unit, at, _FEW_OTHERS)
        return calls

    def _all_bound(self, at: Cursor) -> list[OwnCall]:
        """What was drawn last comes first, since that takes no change of state."""
        drawer = self.drawer
        last = (drawer.last[1], targets.texture_target(drawer.last[2])) if drawer.last else None
        bindings = product(range(min(at.modes.units_used, MOST_UNITS)), targets.PALETTED_TEXTURES)
        calls = []
        for unit, target in sorted(bindings, key=lambda each: each != last):
            if drawer.can_draw(texture := at.bound(target, unit), at):
                calls += drawer.draw(unit, texture, at)
        if drawer.has_read_back or not calls:
            calls += drawer.draw_others(at.modes.unit, at, _MANY_OTHERS)
        return calls

    def _texture_table(self, unit: int, at: Cursor) -> list[OwnCall]:
        """Once more after it has been disabled."""
        if at.enabled_table(_TEXTURE_TABLE, unit):
            self._table_units.add(unit)
        elif unit in self._table_units:
            self._table_units.remove(unit)
        else:
            return []
        return self.drawer.draw_ramp(unit, gl.TEXTURE_2D, at) if unit < MOST_UNITS else []

    def _pixels(self, at: Cursor) -> list[OwnCall]:
        """Likewise."""
        drew, self._drew_pixels = self._drew_pixels, any(map(at.enabled_table, targets.IMAGING_TABLES))
        return self.drawer.draw_pixels(at) if drew or self._drew_pixels else []

    def _everything(self, at: Cursor) -> list[OwnCall]:
        """After a list, even a trace with uses does not tell what it drew."""
        calls = self._all_bound(at)
        calls += [each for unit in range(at.modes.units_used) for each in self._texture_table(unit, at)]
        return calls + self._pixels(at)


def _may_change_anything(call: Call) -> bool:
    function = call.function
    return (function.pops and not function.client_state) or function.deletes_textures or function.method == "end_list"
