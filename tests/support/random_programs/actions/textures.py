"""Textures."""

from .vocabulary import (
    ON_TEXTURES,
    TARGETS,
    TEXTURE_PARAMETERS,
    action,
)


class TextureActions:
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
        if layout[0] == "COLOR_INDEX" and not texture.indexed:  # Mesa 22.3 reads past its own copy of such indices
            layout = self.layouts[0]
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
        if self.depth and "WRAP" not in name:  # after a pop, Mesa 22.3 keeps what it has derived from the others
            name = "TEXTURE_MAG_FILTER"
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
    def compressed(self):
        self.bind(self.pick(self.lightmap_texture, *(each for each in self.textures if each.target == "TEXTURE_2D")))
        self.emit("glCompressedTexImage2D", "TEXTURE_2D", 0, "COMPRESSED_RGB_S3TC_DXT1_EXT", 8, 8, 0, 32, self.noise())
        self.draw()
        self.load_palette()
        self.draw()
        self.emit("glTexSubImage2D", "TEXTURE_2D", 0, self.pick(0, 1), 0, 4, 4, *self.layouts[0], self.noise())
        self.define(self.texture)  # which later updates count on

    @action(2)
    def direct_access(self):
        texture = self.pick(*self.textures)
        layout = self.texel_layout(texture)
        if texture.target == "TEXTURE_2D" and not self.compiling:
            self.emit(
                "glTextureSubImage2DEXT", texture.name, texture.target, 0, 1, 1, 3, 2, *layout, self.noise(layout[1])
            )
            self.emit("glGetTextureImageEXT", texture.name, texture.target, 0, *layout, "out")
        self.draw()

    @action(1)
    def generate_mipmap(self):
        self.emit("glGenerateMipmap", self.texture.target)
        self.draw()

    @action(2)
    def automatic_mipmaps(self):
        target = self.texture.target
        self.emit("glTexParameteri", target, "GENERATE_MIPMAP", 1)
        self.emit("glTexParameteri", target, "TEXTURE_MIN_FILTER", "NEAREST_MIPMAP_NEAREST")
        self.update(self.texture)
        self.nested(("sprite", "sub_image", "load_palette", "draw"), most=2)
        self.restore("glTexParameteri", target, "GENERATE_MIPMAP", 0)
        self.draw()

    @action(1)
    def bitmap_data(self):
        self.emit("glPixelStorei", "UNPACK_LSB_FIRST", self.pick(0, 1))
        if self.texture.indexed and self.texture.target == "TEXTURE_2D":
            self.emit("glTexSubImage2D", "TEXTURE_2D", 0, 1, 0, 3, 4, "COLOR_INDEX", "BITMAP", self.noise())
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
