"""The pixel path."""

from .vocabulary import (
    ACTIONS,
    IMAGING_TABLES,
    PIXEL_STORE,
    PIXEL_TRANSFER,
    READS,
    UPLOADS,
    action,
)


class PixelActions:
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
            self.emit("coordinates", 0.3, 0.6, 0.2)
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
    def frame_buffer(self):
        self.emit("frame_buffer", self.pick("RGBA8", "RGB8", "RGBA16", "RGB565"))
        self.sprite()
        self.nested(("read_pixels", "copy_to_texture", "imaging"), barring={"second_context", "frame_buffer"})
        self.read_pixels()
        self.emit("frame_buffer", 0)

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
