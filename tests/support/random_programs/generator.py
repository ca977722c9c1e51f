"""Writes a legacy GL program from a seed.

A program sets up a few textures, then repeats one frame with small changes, since a fast path starts only when a
shape of call comes again. Each program has only some of the features, so that no feature always hides another.
State that would spoil every later picture is mostly put back after a few actions.
"""

import math
import random

from .actions.contexts import ContextActions
from .actions.drawing import DrawingActions
from .actions.lists import ListActions
from .actions.pixels import PixelActions
from .actions.queries import QueryActions
from .actions.registry import RegistryActions
from .actions.tables import TableActions
from .actions.textures import TextureActions
from .actions.vocabulary import (
    ACTIONS,
    BASIC_ACTIONS,
    FRAMES,
    IMAGING_TABLES,
    LAYOUTS,
    LISTS,
    MASKS,
    NEWER_LAYOUTS,
    RGBA8,
    SHARED,
    STRETCHES,
    TABLE_FORMATS,
    TARGETS,
    TRAITS,
    Texture,
)
from .script import step


class Program(
    TextureActions,
    TableActions,
    PixelActions,
    ListActions,
    DrawingActions,
    QueryActions,
    ContextActions,
    RegistryActions,
):
    def __init__(self, seed, without, needing):
        self.dice = random.Random(seed)
        share = self.dice.choice((0.2, 0.4, 0.7))
        self.features = (
            {name for name in sorted(FEATURES) if self.chance(share)} - set(without) | BASIC_ACTIONS | set(needing)
        )
        if "second_context" in self.features:  # Mesa lets contexts share texture 0, which GL does not
            self.features.discard("texture_zero")
        self.steps = []
        self.depth = 0
        self.is_concurrent = False
        self.compiling = self.in_primitive = False
        self.barred = set()  # actions that may not stand where we are

        self.targets = ["TEXTURE_2D"] * 2 + [target for trait, target in TARGETS.items() if self.has(trait)]
        names = [f"t{slot}" if self.has("generated_names") else str(slot + 1) for slot in range(self.pick(2, 3, 4))]
        if self.has("texture_zero"):
            names[-1] = "0"
        self.textures = [self.new_texture(name, self.pick(*self.targets), self.chance(0.85)) for name in names]
        self.lightmap_texture = Texture("t9" if self.has("generated_names") else "6", "TEXTURE_2D", (16, 16), "RGB8", 1)
        self.table_shapes = [self.new_table_shape() for _ in range(self.pick(1, 2, 3))]
        self.layouts = [RGBA8, self.pick(*LAYOUTS[:6]), self.pick(*LAYOUTS)]
        if self.has("newer_layouts"):
            self.layouts.append(self.pick(*NEWER_LAYOUTS))
        self.texture = self.textures[0]  # what is probably bound; lists and stacks make it a guess

    def set_up(self):
        if self.has("threads") and self.has("second_context"):
            self.emit("threads")
        for texture in (self.lightmap_texture, *self.textures):
            self.create(texture)
        for name in LISTS if self.has("call_list") else ():
            self.compile_list(name)
        return self.steps

    def write(self):
        self.set_up()
        frame = [(self.choose_action(ACTIONS), self.dice.random()) for _ in range(self.pick(6, 10, 14))]
        changes = random.Random(self.dice.random())
        for _ in range(FRAMES):
            for name, seed in frame:
                self.dice = random.Random(seed if changes.random() < 0.6 else changes.random())
                getattr(self, name)()
            self.dice = random.Random(changes.random())
            self.nested(ACTIONS, most=1)
            for texture in self.textures:
                self.bind(texture)
                self.draw()
            self.emit("look")
        self.get_error()
        return self.steps

    def has(self, feature):
        return feature in self.features

    def chance(self, probability):
        return self.dice.random() < probability

    def sometimes(self, feature, probability):
        return self.chance(probability) and self.has(feature)

    def pick(self, *choices):
        return self.dice.choice(choices)

    def emit(self, name, *arguments):
        if not (self.compiling and name == "look"):  # Mesa may not have drawn yet what it has compiled
            self.steps.append(step(name, *arguments))
        self.in_primitive = name == "glBegin" or (self.in_primitive and name != "glEnd")
        may_query = (
            not self.compiling and not self.in_primitive and name not in ("glNewList", "together", "use_context")
        )
        if self.has("query_everything") and may_query and not self.is_concurrent:
            self.steps.append(step("everything", SHARED if len(self.steps) % 5 == 0 else 0))

    def push(self):
        """Mesa 22.3 forgets, at an inner pop, which textures an outer push has to restore."""
        mask, inner = self.pick(*MASKS), self.depth or self.compiling
        self.emit("glPushAttrib", f"{mask}|TEXTURE_BIT" if inner and mask != "ALL_ATTRIB_BITS" else mask)

    def noise(self, type="UNSIGNED_BYTE", pool=4):
        stretch = self.dice.randrange(pool if self.chance(0.9) else STRETCHES)
        return f"{'f' if type == 'FLOAT' else 'b'}{stretch}"

    def choose_action(self, names):
        allowed = [name for name in names if self.has(name) and name not in self.barred] or ["draw"]
        return self.dice.choices(allowed, [ACTIONS[name] for name in allowed])[0]

    def nested(self, likely, most=3, barring=()):
        barred, self.barred = self.barred, self.barred | set(barring)
        self.depth += 1
        for _ in range(self.dice.randint(1, most) if self.depth < 3 else 0):
            getattr(self, self.choose_action(likely if self.chance(0.7) else ACTIONS))()
        self.depth -= 1
        self.barred = barred

    def restore(self, name, *arguments):
        if not self.sometimes("unbalanced_state", 0.15):
            self.emit(name, *arguments)

    def new_texture(self, name, target, indexed):
        sides = (4, 8, 16, 16, 64) + (5, 19, 37) * self.has("odd_sizes")
        width, height = self.pick(*sides), self.pick(*sides)
        size = {
            "TEXTURE_1D": (width,),
            "TEXTURE_2D": (width, height),
            "TEXTURE_3D": (min(width, 8), min(height, 8), self.pick(2, 4)),
            "TEXTURE_CUBE_MAP": (min(width, 8),) * 2,
        }[target]
        bits = self.pick(8, 8, *(bits for bits in (4, 16) if self.has(f"index{bits}")))
        internal_format = f"COLOR_INDEX{bits}_EXT" if indexed else self.pick("RGBA8", "RGB8", "LUMINANCE8")
        levels = int(math.log2(max(size))) + 1 if self.sometimes("mipmaps", 0.6) else 1
        return Texture(name, target, size, internal_format, levels)

    def new_table_shape(self):
        internal_format, layout = "RGBA8", RGBA8
        if self.sometimes("table_formats", 0.7):
            internal_format, layout = self.pick(*TABLE_FORMATS), self.pick(*LAYOUTS[:-1])
        if self.sometimes("float_tables", 0.5):
            layout = self.pick("RGBA", "RGBA", "RGB", "LUMINANCE"), "FLOAT"
        return internal_format, self.pick(256, 256, 256, 16, 16, 4, 64, 4096), *layout

    def palette_target(self):
        return SHARED if self.sometimes("shared_palette", 0.3) else self.texture.target

    def table_target(self):
        if self.sometimes("imaging", 0.3):
            return self.pick(*IMAGING_TABLES)
        return "TEXTURE_COLOR_TABLE_SGI" if self.sometimes("texture_table", 0.2) else self.palette_target()

    def texel_layout(self, texture):
        if not texture.indexed:
            return self.pick(*self.layouts)
        wide = self.chance(0.8 if "16" in texture.internal_format else 0.05)
        return "COLOR_INDEX", "UNSIGNED_SHORT" if wide else "UNSIGNED_BYTE"


FEATURES = TRAITS | set(ACTIONS) - BASIC_ACTIONS


def generate(seed, without=(), needing=()):
    if unknown := set(without) - FEATURES:
        raise ValueError(f"no such features: {sorted(unknown)}; there are {sorted(FEATURES)}")
    return Program(seed, without, needing).write()
