"""Several contexts that share their objects, perhaps each on a thread of its own."""

from .vocabulary import ON_TEXTURES, SHARED, action

_OWN_LIST = 50


class ContextActions:
    def switch(self, number):
        self.emit("look")  # finishes, as a program must before another context may see its changes
        self.emit("use_context", number)

    def leave_context(self, number):
        self.emit("look")
        self.emit("use_context", number)
        self.bind()
        self.draw()

    @action(3)
    def second_context(self):
        self.leave_context(self.pick(1, 1, 2))
        self.nested(ON_TEXTURES, barring={"second_context", "delete", "orphan", "at_once"})
        self.leave_context(0)

    @action(2)
    def orphan(self):
        """Goes on with a texture that another context has deleted, and whose name that may have used again."""
        if not self.has("second_context") or self.depth or self.has("generated_names"):
            return
        texture = self.pick(*self.textures)
        for _ in range(self.pick(1, 3)):
            self.bind(texture)
            self.load_table(texture.target)
            self.draw()
        self.switch(1)
        self.emit("glDeleteTextures", texture.name)
        if self.chance(0.5):
            self.create(texture)
            self.draw()
        self.switch(0)
        for _ in range(self.pick(1, 3)):
            self.pick(self.load_palette, lambda: self.update(texture), self.get_table)()
            self.draw()
        self.emit("glBindTexture", texture.target, 0)
        self.create(texture)

    @action(3)
    def at_once(self):
        """Threads draw the same textures, and change only what is their own."""
        if not self.has("second_context") or not self.has("threads") or self.depth:
            return
        self.emit("glNewList", _OWN_LIST, "COMPILE")
        self.compiling = True
        self.bind()
        self.enable_only(self.texture.target)
        self.emit_quad()
        self.emit("glEndList")
        self.compiling = False
        for number in (1, 2, 0):
            self.switch(number)
            self.get_table_parameter()  # a trace numbers its contexts by their first calls
        self.is_concurrent = True
        self.emit("together")
        for number in (1, 2, 0):
            self.emit("use_context", number)
            tables = [SHARED, *["TEXTURE_COLOR_TABLE_SGI"] * self.sometimes("texture_table", 0.5)]
            self.bind()
            for table in tables:
                self.load_table(table)
                self.emit("glEnable", table)
            for _ in range(6):
                self.load_table(self.pick(*tables))
                self.pick(self.bind, self.draw, self.draw, lambda: self.emit("glCallList", _OWN_LIST))()
            self.emit("look")
            for table in tables:
                self.emit("glDisable", table)
        self.emit("join")
        self.is_concurrent = False
        self.bind()
