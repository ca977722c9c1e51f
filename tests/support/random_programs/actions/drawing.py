"""Drawing."""

from .vocabulary import (
    SHARED,
    action,
)


class DrawingActions:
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
            self.emit("coordinates", 0.1 * reach, 0.2 * tile, 0.3)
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

    @action(1)
    def feedback(self):
        self.emit("render_mode", self.pick("FEEDBACK", "SELECT"))
        self.nested(
            ("sprite", "imaging", "draw_pixels", "copy_pixels"), barring={"feedback", "second_context", "new_list"}
        )
        self.emit("render_mode", "RENDER")
