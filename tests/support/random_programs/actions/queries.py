"""Queries and errors."""

from .vocabulary import (
    IMAGING_TABLES,
    READS,
    SHARED,
    STATE_QUERIES,
    TEXTURE_PARAMETERS,
    UPLOADS,
    action,
)


class QueryActions:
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
        layout = self.texel_layout(self.texture) if self.chance(0.5) else self.pick(*self.layouts)
        self.emit("glGetTexImage", self.pick(*self.texture.images), self.pick(0, 0, 1), *layout, "out")

    @action(2)
    def read_pixels(self):
        x, y = (
            (self.pick(-3, 20, 40), self.pick(-2, 28))
            if self.sometimes("outside_the_window", 0.5)
            else (self.pick(0, 9), self.pick(0, 12))
        )
        self.emit("glReadPixels", x, y, self.pick(16, 21), 9, *self.pick(*self.layouts), "out")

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
