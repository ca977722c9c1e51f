"""Writes a legacy GL program from a seed.

A program sets up a few textures, then repeats one frame with small changes, since a fast path starts only when a
shape of call comes again. Each program has only some of the features, so that no feature always hides another.
State that would spoil every later picture is mostly put back after a few actions.
"""

import math
import random
from dataclasses import dataclass

from .script import step

TRAITS = {
    *("1d", "3d", "cube", "index4", "index16", "mipmaps", "null_data", "odd_sizes", "texture_zero"),
    *("generated_names", "float_tables", "table_formats", "out_of_range", "compile_and_execute"),
    *("tables_in_lists", "images_in_lists", "nested_lists", "unbalanced_state", "image_into_buffer"),
    "textured_rectangles",
}
ACTIONS = {}  # by name: how often it is chosen
BASIC_ACTIONS = {"sprite", "draw", "bind", "load_palette", "get_error"}

FRAMES = 5
STRETCHES = 32  # of noise, in the interpreter
LISTS = (1, 2, 3, 4)
SHARED = "SHARED_TEXTURE_PALETTE_EXT"
TARGETS = {"1d": "TEXTURE_1D", "2d": "TEXTURE_2D", "3d": "TEXTURE_3D", "cube": "TEXTURE_CUBE_MAP"}
FACES = [f"TEXTURE_CUBE_MAP_{sign}_{axis}" for axis in "XYZ" for sign in ("POSITIVE", "NEGATIVE")]
IMAGING_TABLES = ("COLOR_TABLE", "POST_CONVOLUTION_COLOR_TABLE", "POST_COLOR_MATRIX_COLOR_TABLE")
RGBA8 = ("RGBA", "UNSIGNED_BYTE")
LAYOUTS = (
    *(RGBA8, ("RGB", "UNSIGNED_BYTE"), ("BGRA", "UNSIGNED_BYTE"), ("LUMINANCE", "UNSIGNED_BYTE")),
    *(("LUMINANCE", "UNSIGNED_SHORT"), ("RGBA", "UNSIGNED_SHORT"), ("LUMINANCE_ALPHA", "UNSIGNED_BYTE")),
    *(("ALPHA", "UNSIGNED_BYTE"), ("RGB", "UNSIGNED_SHORT_5_6_5"), ("BGRA", "UNSIGNED_INT_8_8_8_8_REV")),
    *(("RGBA", "BYTE"), ("RGBA", "FLOAT")),
)
TABLE_FORMATS = (
    *("RGBA8", "RGBA", "RGB8", "RGB", "RGBA4", "RGB5_A1", "RGBA16", "LUMINANCE8", "LUMINANCE16"),
    *("LUMINANCE_ALPHA", "INTENSITY8", "ALPHA8"),
)
TEXTURE_PARAMETERS = {
    "TEXTURE_MAG_FILTER": ("NEAREST", "LINEAR"),
    "TEXTURE_MIN_FILTER": ("NEAREST", "LINEAR", "NEAREST", "LINEAR", "NEAREST_MIPMAP_NEAREST", "REPEAT"),
    "TEXTURE_WRAP_S": ("REPEAT", "CLAMP", "CLAMP_TO_EDGE", "MIRRORED_REPEAT", "CLAMP_TO_BORDER"),
    "TEXTURE_WRAP_T": ("REPEAT", "CLAMP_TO_BORDER"),
    "TEXTURE_WRAP_R": ("REPEAT", "CLAMP_TO_EDGE"),
    "TEXTURE_BASE_LEVEL": (0, 0, 0, 1),
    "TEXTURE_MAX_LEVEL": (0, 1, 1000),
    "TEXTURE_MIN_LOD": (-1000, 1),
    "TEXTURE_LOD_BIAS": (0, 2),
    "TEXTURE_PRIORITY": (0, 1),
    "TEXTURE_SWIZZLE_R": ("RED", "BLUE"),
}
PIXEL_STORE = {  # the default comes first
    "ALIGNMENT": (4, 1, 2, 8, 3),
    "ROW_LENGTH": (0, 64, 67),
    "SKIP_PIXELS": (0, 1, 3),
    "SKIP_ROWS": (0, 1, 2),
    "IMAGE_HEIGHT": (0, 9),
    "SKIP_IMAGES": (0, 1),
}
PIXEL_TRANSFER = {
    "RED_SCALE": (1, 0.5, 2),
    "ALPHA_SCALE": (1, 0.5),
    "GREEN_BIAS": (0, 0.25),
    "INDEX_SHIFT": (0, 1, -1),
    "INDEX_OFFSET": (0, 3),
    "MAP_COLOR": (0, 1),
    "POST_CONVOLUTION_RED_SCALE": (1, 0.5),
    "POST_COLOR_MATRIX_BLUE_BIAS": (0, 0.25),
}
MASKS = (
    *("ALL_ATTRIB_BITS", "TEXTURE_BIT", "ENABLE_BIT", "PIXEL_MODE_BIT", "TRANSFORM_BIT", "LIST_BIT", "CURRENT_BIT"),
    *("TEXTURE_BIT|ENABLE_BIT", "PIXEL_MODE_BIT|ENABLE_BIT", "TEXTURE_BIT"),
)
CLIENT_MASKS = ("CLIENT_PIXEL_STORE_BIT", "CLIENT_VERTEX_ARRAY_BIT", "CLIENT_ALL_ATTRIB_BITS")
STATE_QUERIES = (
    *("ACTIVE_TEXTURE", "ATTRIB_STACK_DEPTH", "CLIENT_ATTRIB_STACK_DEPTH", "MATRIX_MODE", "LIST_BASE", "LIST_MODE"),
    *("LIST_INDEX", "PIXEL_UNPACK_BUFFER_BINDING", "PIXEL_PACK_BUFFER_BINDING", "COLOR_MATRIX", SHARED),
    *(f"{side}_{name}" for side in ("PACK", "UNPACK") for name in PIXEL_STORE),
    *PIXEL_TRANSFER,
)
# What an action is about, so that its nested actions are likely to meet the state that it changes.
UPLOADS = ("sub_image", "redefine", "sub_table", "load_palette", "sprite", "imaging", "lightmap")
READS = ("get_table", "get_image", "read_pixels")
ON_TEXTURES = ("sprite", "bind", "parameter", "sub_image", "load_palette", "shared_palette", "delete", "call_list")


def action(weight):
    def register(method):
        ACTIONS[method.__name__] = weight
        return method

    return register


@dataclass(frozen=True)
class Texture:
    name: str
    target: str
    size: tuple[int, ...]
    internal_format: str
    levels: int

    @property
    def images(self):
        return FACES if self.target == "TEXTURE_CUBE_MAP" else [self.target]

    @property
    def indexed(self):
        return self.internal_format.startswith("COLOR_INDEX")

    def size_at(self, level):
        return [max(side >> level, 1) for side in self.size]


class Program:
    def __init__(self, seed, without):
        self.dice = random.Random(seed)
        share = self.dice.choice((0.2, 0.4, 0.7))
        self.features = {name for name in sorted(FEATURES) if self.chance(share)} - set(without) | BASIC_ACTIONS
        if "second_context" in self.features:  # Mesa lets contexts share texture 0, which GL does not
            self.features.discard("texture_zero")
        self.steps = []
        self.depth = 0
        self.barred = set()  # actions that may not stand where we are

        self.targets = ["TEXTURE_2D"] * 2 + [target for trait, target in TARGETS.items() if self.has(trait)]
        names = [f"t{slot}" if self.has("generated_names") else str(slot + 1) for slot in range(self.pick(2, 3, 4))]
        if self.has("texture_zero"):
            names[-1] = "0"
        self.textures = [self.new_texture(name, self.pick(*self.targets), self.chance(0.85)) for name in names]
        self.lightmap_texture = Texture("t9" if self.has("generated_names") else "6", "TEXTURE_2D", (16, 16), "RGB8", 1)
        self.table_shapes = [self.new_table_shape() for _ in range(self.pick(1, 2, 3))]
        self.layouts = [RGBA8, self.pick(*LAYOUTS[:6]), self.pick(*LAYOUTS)]
        self.texture = self.textures[0]  # what is probably bound; lists and stacks make it a guess

    def write(self):
        for texture in (self.lightmap_texture, *self.textures):
            self.create(texture)
        for name in LISTS if self.has("call_list") else ():
            self.compile_list(name)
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

    # Choices

    def has(self, feature):
        return feature in self.features

    def chance(self, probability):
        return self.dice.random() < probability

    def sometimes(self, feature, probability):
        return self.chance(probability) and self.has(feature)

    def pick(self, *choices):
        return self.dice.choice(choices)

    def emit(self, name, *arguments):
        self.steps.append(step(name, *arguments))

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

    # Textures

    def create(self, texture):
        if texture.name.startswith("t"):
            self.emit("generate", texture.name[1:])
        self.bind(texture)
        minify = "NEAREST_MIPMAP_NEAREST" if texture.levels > 1 else self.pick("NEAREST", "NEAREST", "LINEAR")
        self.emit("glTexParameteri", texture.target, "TEXTURE_MIN_FILTER", minify)
        self.define(texture)
        if texture.indexed:
            self.load_table(texture.target)

    def define(self, texture):
        layout = self.texel_layout(texture)
        empty = texture.indexed and self.sometimes("null_data", 0.3)
        for level in range(texture.levels):
            for image in texture.images:
                shape = texture.internal_format, *texture.size_at(level), 0, *layout
                data = "null" if empty else self.noise(layout[1], pool=8)
                self.emit(f"glTexImage{len(texture.size)}D", image, level, *shape, data)

    @action(4)
    def bind(self, texture=None):
        self.texture = texture or self.pick(*self.textures)
        self.emit("glBindTexture", self.texture.target, self.texture.name)

    @action(8)
    def sub_image(self):
        if self.chance(0.6):
            self.bind()
        self.update(self.texture)
        self.maybe_draw()

    def update(self, texture):
        level = self.dice.randrange(texture.levels) if self.chance(0.3) else 0
        whole = texture.size_at(level)
        size = whole if self.chance(0.25) else [self.dice.randint(1, side) for side in whole]
        offsets = [self.dice.randint(0, side - part) for side, part in zip(whole, size, strict=True)]
        if self.sometimes("out_of_range", 0.2):
            self.pick(offsets, size)[self.dice.randrange(len(size))] = self.pick(-1, 0, whole[0] + 1)
        layout = self.texel_layout(self.pick(*self.textures) if self.sometimes("out_of_range", 0.1) else texture)
        image = self.pick(*texture.images)
        self.emit(f"glTexSubImage{len(size)}D", image, level, *offsets, *size, *layout, self.noise(layout[1], pool=8))

    @action(3)
    def lightmap(self):
        self.bind(self.lightmap_texture)
        for _ in range(self.pick(1, 3)):
            self.update(self.lightmap_texture)
        self.draw()

    @action(2)
    def redefine(self):
        self.bind()
        if self.texture in self.textures and self.chance(0.6):
            place = self.textures.index(self.texture)
            self.texture = self.new_texture(self.texture.name, self.texture.target, self.chance(0.6))
            self.textures[place] = self.texture
        self.define(self.texture)
        self.maybe_draw()

    @action(2)
    def delete(self):
        place = self.dice.randrange(len(self.textures))
        texture = self.textures[place]
        self.emit("glDeleteTextures", texture.name)
        self.maybe_draw()
        if self.chance(0.4):
            self.textures[place] = self.new_texture(texture.name, self.pick(*self.targets), self.chance(0.7))
        self.create(self.textures[place])

    @action(3)
    def stray_name(self):
        """Uses a name that lutrace may have taken for itself. A program that generates its names has no right to."""
        if self.has("generated_names"):
            return
        name = self.dice.randint(7, 14)
        self.emit("glIsTexture", name)
        if self.chance(0.4):
            self.emit("glDeleteTextures", name)
        elif self.chance(0.5):
            self.emit("glBindTexture", "TEXTURE_2D", name)
        else:
            self.create(self.new_texture(str(name), self.pick(*self.targets), self.chance(0.5)))
        self.draw()

    @action(1)
    def wrong_target(self):
        self.emit("glBindTexture", self.pick(*TARGETS.values()), self.pick(*self.textures).name)
        self.maybe_draw()

    @action(5)
    def parameter(self):
        target, name = self.texture.target, self.pick(*TEXTURE_PARAMETERS)
        if self.chance(0.15):
            self.emit("glTexParameterfv", target, "TEXTURE_BORDER_COLOR", self.pick(0, 1), 0.5, self.pick(0, 1), 1)
        else:
            suffix = self.pick("i", "i", "f", "iv", "fv")
            self.emit(f"glTexParameter{suffix}", target, name, self.pick(*TEXTURE_PARAMETERS[name]))
        self.maybe_draw()

    @action(1)
    def copy_to_texture(self):
        """One row only: Mesa 22.3 reads outside its own memory in some taller copies."""
        if self.chance(0.3):
            self.emit("glCopyTexImage2D", "TEXTURE_2D", 0, "RGBA8", 4, 4, 16, 1, 0)
        else:
            self.emit("glCopyTexSubImage2D", "TEXTURE_2D", 0, 1, 0, 14, 14, 3, 1)
        self.draw()

    @action(1)
    def generate_mipmap(self):
        self.emit("glGenerateMipmap", self.texture.target)
        self.draw()

    @action(4)
    def second_unit(self):
        self.emit("glActiveTexture", "TEXTURE1")
        self.emit("glTexEnvi", "TEXTURE_ENV", "TEXTURE_ENV_MODE", self.pick("MODULATE", "ADD"))
        self.bind()
        target = self.texture.target
        self.emit("glEnable", target)
        self.nested(ON_TEXTURES, most=2)
        self.restore("glActiveTexture", "TEXTURE0")
        self.sprite()
        if self.chance(0.7):
            self.emit("glActiveTexture", "TEXTURE1")
            self.emit("glDisable", target)
            self.emit("glActiveTexture", "TEXTURE0")

    # Tables

    def load_table(self, target):
        internal_format, width, format, type = self.pick(*self.table_shapes)
        if self.sometimes("out_of_range", 0.08):
            width = self.pick(0, 3, -1)
        name = "glColorTableEXT" if target == SHARED else "glColorTable"
        self.emit(name, target, internal_format, width, format, type, self.noise(type, pool=3))

    @action(3)
    def load_palette(self):
        self.load_table(self.palette_target())

    @action(14)
    def sprite(self):
        self.bind()
        self.load_palette()
        self.draw()

    @action(3)
    def edit_memory(self):
        self.emit("edit", self.dice.randrange(3), self.dice.randrange(self.pick(16, 1024)), self.dice.randrange(256))

    @action(4)
    def sub_table(self):
        _, width, format, type = self.pick(*self.table_shapes)
        count = self.pick(1, width // 4, width // 2, width)
        start = self.pick(0, width - count, width - 1 if self.has("out_of_range") else 0)
        self.emit("glColorSubTable", self.table_target(), start, count, format, type, self.noise(type))
        self.maybe_draw()

    @action(1)
    def copy_table(self):
        self.emit("glCopyColorTable", self.table_target(), "RGBA8", 8, self.pick(3, 20), 16)
        self.maybe_draw()

    @action(5)
    def shared_palette(self):
        if self.chance(0.7):
            self.load_table(SHARED)
        self.emit("glEnable", SHARED)
        self.draw()
        self.nested(("bind", "draw", "sprite"))
        if self.chance(0.7):
            self.emit("glDisable", SHARED)
            self.maybe_draw()

    @action(2)
    def table_scale_and_bias(self):
        target = self.pick(*IMAGING_TABLES, self.table_target())
        name, default = self.pick(("COLOR_TABLE_SCALE", 1), ("COLOR_TABLE_BIAS", 0))
        self.emit("glColorTableParameterfv", target, name, 0.5, default, 0.25, default)
        self.load_table(target)
        self.emit("glGetColorTable", target, *RGBA8, "out")
        if self.chance(0.6):
            self.emit("glColorTableParameterfv", target, name, *[default] * 4)

    @action(1)
    def proxy(self):
        target = "PROXY_" + self.pick(*IMAGING_TABLES, *self.targets)
        self.emit("glColorTable", target, "RGBA8", self.pick(16, 256, 1 << 20), *RGBA8, "null")
        self.emit("glGetColorTableParameteriv", target, "COLOR_TABLE_WIDTH")
        indices = "COLOR_INDEX", "UNSIGNED_BYTE", "null"
        self.emit("glTexImage2D", "PROXY_TEXTURE_2D", 0, "COLOR_INDEX8_EXT", self.pick(8, 1 << 20), 8, 0, *indices)
        self.emit("glGetTexLevelParameteriv", "PROXY_TEXTURE_2D", 0, "TEXTURE_WIDTH")

    @action(2)
    def texture_table(self):
        self.load_table("TEXTURE_COLOR_TABLE_SGI")
        self.emit("glEnable", "TEXTURE_COLOR_TABLE_SGI")
        self.draw()
        self.nested(("sprite", "lightmap", "sub_image"))
        self.restore("glDisable", "TEXTURE_COLOR_TABLE_SGI")

    # The pixel path

    @action(7)
    def imaging(self):
        tables = ["COLOR_TABLE"] if self.chance(0.5) else self.dice.sample(IMAGING_TABLES, self.pick(1, 1, 2, 3))
        for table in tables:
            if self.chance(0.8):
                self.load_table(table)
            self.emit("glEnable", table)
        self.draw_pixels()
        if self.chance(0.6):
            self.nested(("draw_pixels", "lightmap", "read_pixels", "sub_table", "copy_pixels", "call_list", "sprite"))
        for table in tables:
            self.restore("glDisable", table)

    def prepare_rectangle(self):
        if self.sometimes("textured_rectangles", 0.3):
            return
        if self.has("second_unit"):
            self.emit("glActiveTexture", "TEXTURE1")
            self.enable_only(None)
            self.emit("glActiveTexture", "TEXTURE0")
        self.enable_only(None)

    @action(2)
    def draw_pixels(self):
        if "draw_pixels" in self.barred:
            return
        self.prepare_rectangle()
        format, type = self.pick(*self.layouts)
        self.emit("glWindowPos2i", self.pick(0, 9), self.pick(0, 16))
        self.emit("glDrawPixels", self.pick(16, 16, 23, 3), self.pick(16, 5), format, type, self.noise(type))
        self.emit("look")

    @action(1)
    def copy_pixels(self):
        self.prepare_rectangle()
        self.emit("glWindowPos2i", 16, 16)
        self.emit("glCopyPixels", 0, 0, 12, 12, "COLOR")
        self.emit("look")

    @action(2)
    def color_matrix(self):
        self.emit("glMatrixMode", "COLOR")
        self.emit("glPushMatrix")
        self.emit(*self.pick(("glLoadMatrixf", "f1"), ("glScalef", 0.5, 1, 0.75)))
        self.restore("glMatrixMode", "MODELVIEW")
        self.nested(("imaging", "draw_pixels", "lightmap", "read_pixels"), most=2)
        self.emit("glMatrixMode", "COLOR")
        self.restore("glPopMatrix")
        self.emit("glMatrixMode", "MODELVIEW")

    @action(5)
    def pixel_store(self):
        side, likely = self.pick(("UNPACK", UPLOADS), ("UNPACK", UPLOADS), ("PACK", READS))
        names = self.dice.sample(sorted(PIXEL_STORE), self.pick(1, 2, 3))
        for name in names:
            self.emit("glPixelStore" + self.pick(*"iiif"), f"{side}_{name}", self.pick(*PIXEL_STORE[name][1:]))
        self.nested(likely)
        for name in names:
            self.restore("glPixelStorei", f"{side}_{name}", PIXEL_STORE[name][0])

    @action(2)
    def swap_bytes(self):
        """With no other unpack mode: Mesa 22.3 overruns its own memory when it swaps and skips."""
        for name, (default, *_) in PIXEL_STORE.items():
            self.emit("glPixelStorei", f"UNPACK_{name}", default)
        side, likely = self.pick(("UNPACK", UPLOADS), ("UNPACK", UPLOADS), ("PACK", READS))
        self.emit("glPixelStorei", f"{side}_SWAP_BYTES", 1)
        self.nested(likely, barring=set(ACTIONS) - {*UPLOADS, *READS, "draw_pixels", "draw"})
        self.emit("glPixelStorei", f"{side}_SWAP_BYTES", 0)

    @action(3)
    def pixel_transfer(self):
        name = self.pick(*PIXEL_TRANSFER)
        default, *others = PIXEL_TRANSFER[name]
        self.emit("glPixelTransferf", name, self.pick(*others))
        self.nested(UPLOADS + READS)
        self.restore("glPixelTransferi", name, default)

    @action(3)
    def buffers(self):
        packs = self.chance(0.35)
        target, name = ("PIXEL_PACK_BUFFER", 2) if packs else ("PIXEL_UNPACK_BUFFER", 1)
        self.emit("glBindBuffer", target, name)
        self.emit("fill_buffer", target)
        if self.chance(0.4):
            self.emit("write_mapped", target, self.dice.randrange(3), self.dice.randrange(16), self.dice.randrange(256))
        self.nested(READS if packs else UPLOADS)
        if packs:
            self.emit("glGetBufferSubData", target)
        if self.chance(0.15):
            self.emit("glDeleteBuffers", name)
        else:
            self.restore("glBindBuffer", target, 0)

    # Attribute stacks

    @action(6)
    def push_attrib(self):
        self.emit("glPushAttrib", self.pick(*MASKS))
        self.change_and_leave()
        self.nested(ON_TEXTURES)
        self.restore("glPopAttrib")
        self.emit_quad()
        self.emit("look")

    def change_and_leave(self):
        """Changes state that only a pop will put back."""
        self.bind()
        if self.sometimes("shared_palette", 0.3):
            self.emit(self.pick("glEnable", "glDisable"), SHARED)
        if self.sometimes("imaging", 0.2):
            self.emit(self.pick("glEnable", "glDisable"), "COLOR_TABLE")
        if self.sometimes("pixel_transfer", 0.2):
            self.emit("glPixelTransferf", *self.pick(("RED_SCALE", 0.5), ("INDEX_OFFSET", 1)))
        if self.sometimes("second_unit", 0.2):
            self.emit("glActiveTexture", self.pick("TEXTURE0", "TEXTURE1"))

    @action(3)
    def push_client_attrib(self):
        self.emit("glPushClientAttrib", self.pick(*CLIENT_MASKS))
        self.emit("glPixelStorei", self.pick("UNPACK_SKIP_PIXELS", "UNPACK_ALIGNMENT", "PACK_SKIP_PIXELS"), 1)
        if self.sometimes("buffers", 0.3):
            self.emit("glBindBuffer", "PIXEL_UNPACK_BUFFER", 1)
            self.emit("fill_buffer", "PIXEL_UNPACK_BUFFER")
        self.nested(UPLOADS + READS)
        self.restore("glPopClientAttrib")

    @action(1)
    def stack_limits(self):
        kind, mask = self.pick(("Attrib", self.pick(*MASKS)), ("ClientAttrib", self.pick(*CLIENT_MASKS)))
        pushes = self.pick(0, 17)  # the stacks hold 16
        for _ in range(pushes):
            self.emit(f"glPush{kind}", mask)
        self.sprite()
        for _ in range(max(pushes, 1)):
            self.emit(f"glPop{kind}")
        self.draw()

    # Display lists

    def compile_list(self, name):
        barred = {"new_list", "second_context", "delete"}
        if not self.has("tables_in_lists"):
            barred |= {"sprite", "load_palette", "sub_table", "copy_table", "shared_palette", "imaging", "proxy"}
            barred |= {"texture_table", "table_scale_and_bias", "second_unit", "stack_limits", "stray_name"}
        if not self.has("images_in_lists"):
            barred |= {"sub_image", "redefine", "lightmap", "draw_pixels", "copy_pixels", "stray_name"}
        self.emit("glNewList", name, "COMPILE_AND_EXECUTE" if self.sometimes("compile_and_execute", 0.5) else "COMPILE")
        kind = self.pick("geometry", "binding", "anything", "anything")
        if kind == "binding":
            self.bind()
            self.enable_only(self.texture.target)
        if kind == "anything":
            self.nested((*UPLOADS, "push_attrib", "parameter", "draw_pixels"), barring=barred | {"call_list"})
        if name > LISTS[0] and self.sometimes("nested_lists", 0.5):  # only downward, so that no list calls itself
            self.emit("glCallList", self.dice.randrange(LISTS[0], name))
        self.emit_quad()
        self.emit("glEndList")

    @action(3)
    def new_list(self):
        name = self.pick(*LISTS)
        self.compile_list(name)
        self.emit("glCallList", name)
        self.emit("look")

    @action(9)
    def call_list(self):
        if self.chance(0.5):
            self.bind()
            self.load_palette()
            self.enable_only(self.texture.target)
        if self.chance(0.25):
            base = self.pick(0, 0, 1)
            self.emit("glListBase", base)
            self.emit("glCallLists", *(self.pick(*LISTS) - base for _ in range(3)))
        else:
            self.emit("glCallList", self.pick(*LISTS))
        self.emit("look")

    @action(1)
    def delete_list(self):
        self.emit("glDeleteLists", self.pick(*LISTS), self.pick(1, 2))
        self.emit("glIsList", self.pick(*LISTS))

    # Drawing

    def enable_only(self, target):
        for each in dict.fromkeys(self.targets):
            self.emit("glEnable" if each == target else "glDisable", each)

    def emit_quad(self):
        tile, reach = self.dice.randrange(4), self.pick(1, 1, 2, 5)
        way = self.pick("begin", "begin", "begin", "arrays", "elements", "rect")
        if way == "begin":
            self.emit("glBegin", "QUADS")
            self.emit("vertices", tile, reach)
            self.emit("glEnd")
        elif way == "rect":
            self.emit("glTexCoord3f", 0.1 * reach, 0.2 * tile, 0.3)
            self.emit("glRecti", 8 * tile, 0, 8 * tile + 4, 4)
        else:
            self.emit("arrays", tile, reach)
            self.emit(*(("glDrawArrays", "QUADS", 0, 4) if way == "arrays" else ("glDrawElements", "QUADS")))

    @action(3)
    def draw(self):
        self.enable_only(self.texture.target)
        self.emit_quad()
        if self.chance(0.8):
            self.emit("look")

    def maybe_draw(self):
        if self.chance(0.7):
            self.draw()

    @action(2)
    def inside_begin(self):
        self.emit("glBegin", "QUADS")
        misplaced = (
            *(self.bind, self.load_palette, self.query_binding, self.get_table, self.get_error),
            lambda: self.update(self.texture),
            lambda: self.emit("glEnable", SHARED),
            lambda: self.emit("glPushAttrib", "TEXTURE_BIT"),
            lambda: self.emit("glPopAttrib"),
            lambda: self.emit("glActiveTexture", "TEXTURE1"),
            lambda: self.emit("glPixelStorei", "UNPACK_SKIP_PIXELS", 2),
            lambda: self.emit("glPixelTransferf", "RED_SCALE", 0.5),
            lambda: self.emit("glTexParameteri", self.texture.target, "TEXTURE_MAG_FILTER", "NEAREST"),
            lambda: self.emit("glDeleteTextures", self.texture.name),
        )
        self.pick(*misplaced)()
        self.emit("vertices", self.dice.randrange(4), 1)
        self.emit("glEnd")
        self.draw()

    @action(3)
    def second_context(self):
        self.emit("look")  # finishes, as a program must before another context may see its changes
        self.emit("use_context", 1)
        self.bind()
        self.draw()
        self.nested(ON_TEXTURES, barring={"second_context"})
        self.emit("look")
        self.emit("use_context", 0)
        self.bind()
        self.draw()

    # Queries and errors

    @action(3)
    def get_error(self):
        self.emit("glGetError")

    @action(2)
    def pending_error(self):
        mistakes = ("glEnable", 1), ("glClear", 1), ("glEnd",), ("glActiveTexture", 1), ("glBindTexture", 1, 0)
        self.emit(*self.pick(*mistakes))
        self.nested(UPLOADS + READS, most=2)

    @action(4)
    def get_table(self):
        self.emit("glGetColorTable", self.table_target(), *self.pick(*self.layouts), "out")

    @action(2)
    def get_table_parameter(self):
        name = "COLOR_TABLE_" + self.pick("WIDTH", "WIDTH", "FORMAT", "RED_SIZE", "ALPHA_SIZE", "SCALE")
        self.emit("glGetColorTableParameter" + self.pick("iv", "fv"), self.table_target(), name)

    @action(2)
    def get_image(self):
        if self.has("buffers") and not self.has("image_into_buffer"):
            self.emit("glBindBuffer", "PIXEL_PACK_BUFFER", 0)
        layout = self.texel_layout(self.texture) if self.chance(0.5) else self.pick(*self.layouts)
        self.emit("glGetTexImage", self.pick(*self.texture.images), self.pick(0, 0, 1), *layout, "out")

    @action(2)
    def read_pixels(self):
        self.emit(
            "glReadPixels", self.pick(0, 9), self.pick(0, 12), self.pick(16, 21), 9, *self.pick(*self.layouts), "out"
        )

    @action(3)
    def query_binding(self):
        self.emit("binding", self.pick(*self.targets).replace("TEXTURE", "TEXTURE_BINDING"))
        self.emit("glIsTexture", self.pick(*self.textures).name)

    @action(3)
    def query_texture(self):
        name = self.pick(*TEXTURE_PARAMETERS, "TEXTURE_BORDER_COLOR")
        self.emit("glGetTexParameter" + self.pick("iv", "fv"), self.texture.target, name)
        name = "TEXTURE_" + self.pick("WIDTH", "INTERNAL_FORMAT", "INDEX_SIZE_EXT", "RED_SIZE")
        self.emit("glGetTexLevelParameteriv", self.pick(*self.texture.images), self.pick(0, 0, 1), name)

    @action(3)
    def query_state(self):
        for name in self.dice.sample(STATE_QUERIES, 4):
            self.emit(self.pick("glGetIntegerv", "glGetFloatv"), name)
        self.emit("glIsEnabled", self.pick(SHARED, *IMAGING_TABLES, "TEXTURE_COLOR_TABLE_SGI", *self.targets))


FEATURES = TRAITS | set(ACTIONS) - BASIC_ACTIONS


def generate(seed, without=()):
    if unknown := set(without) - FEATURES:
        raise ValueError(f"no such features: {sorted(unknown)}; there are {sorted(FEATURES)}")
    return Program(seed, without).write()
