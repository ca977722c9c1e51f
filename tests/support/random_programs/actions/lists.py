"""Attribute stacks and display lists."""

from .vocabulary import (
    CLIENT_MASKS,
    LISTS,
    MASKS,
    ON_TEXTURES,
    OTHER_STAGES,
    READS,
    RECURSIVE_LIST,
    SHARED,
    UPLOADS,
    action,
)


class ListActions:
    @action(6)
    def push_attrib(self):
        self.push()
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

    def compile_list(self, name):
        barred = {"new_list", "second_context", "delete", "frame_buffer", "color_matrix", "read_pixels", "feedback"}
        barred |= {"orphan", "at_once"}
        if not self.has("tables_in_lists"):
            barred |= {"sprite", "load_palette", "sub_table", "copy_table", "shared_palette", "imaging", "proxy"}
            barred |= {"texture_table", "table_scale_and_bias", "second_unit", "stack_limits", "stray_name"}
            barred |= set(OTHER_STAGES)
        if not self.has("images_in_lists"):
            barred |= {"sub_image", "redefine", "lightmap", "draw_pixels", "copy_pixels", "stray_name"}
            barred |= {"automatic_mipmaps", "bitmap_data"}
        self.emit("glNewList", name, "COMPILE_AND_EXECUTE" if self.sometimes("compile_and_execute", 0.5) else "COMPILE")
        self.compiling = True
        kind = self.pick("geometry", "binding", "anything", "anything")
        if kind == "binding":
            self.bind()
            self.enable_only(self.texture.target)
        pushes = self.sometimes("push_attrib", 0.3)
        if pushes:
            self.push()
        if kind == "anything":
            self.nested((*UPLOADS, "push_attrib", "parameter", "draw_pixels"), barring=barred | {"call_list"})
        if self.chance(0.5):
            self.emit_quad()
        self.compile_call(name)
        if pushes:
            self.restore("glPopAttrib")
        if self.sometimes("list_names", 0.3):
            self.list_names()
        self.emit_quad()
        self.emit("glEndList")
        self.compiling = False

    def compile_call(self, caller):
        """Always in one direction, and whatever the base, so that no list calls itself."""
        callees = [name for name in LISTS if (name > caller if self.has("forward_calls") else name < caller)]
        if not callees or not self.sometimes("nested_lists", 0.6):
            return
        if self.sometimes("list_base_in_lists", 0.5):
            base = self.pick(0, 1)
            self.emit("glListBase", base)
            self.emit("glCallLists", *(self.pick(*callees) - base for _ in range(3)))
        else:
            self.emit("glCallList", self.pick(*callees))

    @action(2)
    def list_names(self):
        self.emit("glGenLists", self.pick(1, 3))
        self.emit("glIsList", self.dice.randint(1, 12))
        self.emit("glGetIntegerv", "LIST_INDEX")

    @action(1)
    def recursive_list(self):
        """It calls itself until GL's limit, and each round moves the picture."""
        if self.compiling:
            return
        self.emit("glNewList", RECURSIVE_LIST, "COMPILE")
        self.emit("glTranslatef", 0.25, 0, 0)
        self.emit("glCallList", RECURSIVE_LIST)
        self.emit("glEndList")
        self.emit("glCallList", RECURSIVE_LIST)
        self.draw()
        self.emit("glTranslatef", -16, 0, 0)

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
