"""The pixel path."""

from .vocabulary import (
    ACTIONS,
    BASES,
    BORDER_MODES,
    IMAGING_TABLES,
    PIXEL_MAPS,
    PIXEL_STORE,
    PIXEL_TRANSFER,
    READS,
    THROUGH_STAGES,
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

    def any_layout(self):
        format, type = self.pick(*self.layouts[:3])
        return format, type, self.noise(type)

    @action(3)
    def convolution(self):
        target, base = (
            self.pick("CONVOLUTION_2D", "CONVOLUTION_2D", "SEPARABLE_2D", "CONVOLUTION_1D"),
            self.pick(*BASES),
        )
        size = [self.pick(1, 2, 3, 3) for _ in range(1 + (target != "CONVOLUTION_1D"))]
        self.emit("call", "glConvolutionParameterfv", target, "CONVOLUTION_FILTER_SCALE", self.noise("FLOAT"))
        self.emit("call", "glConvolutionParameteri", target, "CONVOLUTION_BORDER_MODE", self.pick(*BORDER_MODES))
        if target == "SEPARABLE_2D":
            layout = self.any_layout()
            self.emit("call", "glSeparableFilter2D", target, base, *size, *layout, layout[-1])
        elif self.chance(0.2):
            self.emit("call", f"glCopyConvolutionFilter{len(size)}D", target, base, 5, 6, *size)
        else:
            self.emit("call", f"glConvolutionFilter{len(size)}D", target, base, *size, *self.any_layout())
        self.emit("glEnable", target)
        self.draw_pixels()
        self.nested(THROUGH_STAGES, most=2)
        self.restore("glDisable", target)
        if target != "SEPARABLE_2D" and self.chance(0.3):
            self.emit("call", "glGetConvolutionFilter", target, *self.pick(*self.layouts[:3]), "out")

    @action(2)
    def statistics(self):
        target, base, sinks = self.pick("HISTOGRAM", "MINMAX"), self.pick(*BASES[:-1]), int(self.chance(0.2))
        if target == "HISTOGRAM":
            self.emit("call", "glHistogram", target, self.pick(4, 256), base, sinks)
        else:
            self.emit("call", "glMinmax", target, base, sinks)
        self.emit("glEnable", target)
        self.draw_pixels()
        self.nested(THROUGH_STAGES, most=2)
        self.restore("glDisable", target)
        self.emit("call", f"glGet{target.title()}", target, self.pick(0, 1), *self.pick(*self.layouts[:3]), "out")

    @action(2)
    def pixel_maps(self):
        for name in self.dice.sample(PIXEL_MAPS, 3):
            kind, type = self.pick(("fv", "FLOAT"), ("usv", "UNSIGNED_SHORT"))
            self.emit("call", f"glPixelMap{kind}", f"PIXEL_MAP_{name}", self.pick(4, 32), self.noise(type))
        self.emit("glEnable", "COLOR_TABLE")
        self.prepare_rectangle()
        self.emit("glDrawPixels", 9, 7, "COLOR_INDEX", "UNSIGNED_BYTE", self.noise())
        self.emit("look")
        self.restore("glDisable", "COLOR_TABLE")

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
