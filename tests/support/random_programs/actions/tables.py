"""Tables."""

from .vocabulary import (
    IMAGING_TABLES,
    RGBA8,
    SHARED,
    action,
)


class TableActions:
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
