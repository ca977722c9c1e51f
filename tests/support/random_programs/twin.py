"""Rewrites a script as a program without palettes would have it: with display lists unrolled, and RGBA textures.

It shares no code with lutrace, and follows only what is needed to know each texture's indices and palette.
"""

import functools
from dataclasses import dataclass, field

import numpy as np

from .script import constants, step

NOT_FOLLOWED = (
    *("imaging", "color_matrix", "pixel_transfer", "texture_table", "table_scale_and_bias", "copy_table", "proxy"),
    *("table_formats", "float_tables", "out_of_range", "null_data", "swap_bytes", "buffers", "edit_memory"),
    *("push_client_attrib", "inside_begin", "second_context", "generate_mipmap", "direct_access", "stack_limits"),
    *("wrong_target", "stray_name", "generated_names", "delete", "copy_to_texture", "pending_error"),
    *("registry_call", "render_to_texture", "array_texture", "automatic_mipmaps", "bitmap_data", "feedback"),
    *("query_everything", "orphan", "at_once"),
    "parameter",  # after a pop, Mesa 22.3 draws with the old ones until the texture is next defined
)
_NEVER_COMPILED = ("glPixelStore", "glGet", "glIs", "glGen", "glRead", "glDelete", "glEndList", "arrays", "look")
_DRAWS = ("glBegin", "glRecti", "glDrawArrays", "glDrawElements", "glDrawPixels", "glCopyPixels")
_SHARED = "SHARED_TEXTURE_PALETTE_EXT"
_STORE = {"ALIGNMENT": 4, "ROW_LENGTH": 0, "SKIP_PIXELS": 0, "SKIP_ROWS": 0, "IMAGE_HEIGHT": 0, "SKIP_IMAGES": 0}
_WHITE = np.full((1, 4), 255, np.uint8)
_DEEPEST_LIST, _DEEPEST_STACK, _STRETCH = 64, 16, 4100


@functools.cache
def _noise():
    """The interpreter's."""
    state, octets = 1, bytearray()
    for _ in range((1 << 18) + 32 * _STRETCH):
        state = (state * 1664525 + 1013904223) % (1 << 32)
        octets.append(state >> 24)
    return bytes(octets)


def _pixels(word, size, element, store):
    """By depth, height and width."""
    width, height, depth = (*size, 1, 1)[:3]
    pixel = np.dtype(element).itemsize
    row = -(-(store["ROW_LENGTH"] or width) * pixel // store["ALIGNMENT"]) * store["ALIGNMENT"]
    image = row * (store["IMAGE_HEIGHT"] or height)
    start = int(word[1:]) * _STRETCH + store["SKIP_PIXELS"] * pixel + store["SKIP_ROWS"] * row
    start += store["SKIP_IMAGES"] * image * (len(size) == 3)
    return np.ndarray((depth, height, width), element, _noise(), start, (image, row, pixel)).copy()


@dataclass
class Texture:
    palette: np.ndarray | None = None
    images: dict = field(default_factory=dict)  # by target and level: the indices, their mask, and the dimensions
    uploaded: dict = field(default_factory=dict)


@dataclass
class Command:
    """With what it read from the client when it was given."""

    words: list
    store: dict
    arrays: str | None


class Twin:
    def __init__(self):
        self.steps = []
        self._store, self._arrays = dict(_STORE), None
        self._lists, self._open, self._base = {}, None, 0
        self._textures, self._shared_palette = {}, Texture()
        self._bound, self._unit, self._uses_shared, self._stack = {}, "TEXTURE0", False, []
        self._targets = {}  # of each name

    def take(self, line):
        name, *args = words = line.split()
        command = Command(words, dict(self._store), self._arrays)
        if name == "glNewList":
            self._open = self._open or (int(args[0]), args[1], [])
        elif name.startswith((*_NEVER_COMPILED, "frame_buffer", "binding")):
            self._at_once(name, args, line)
        else:
            if self._open:
                self._open[2].append(command)
            if not self._open or self._open[1] != "COMPILE":
                self._run(command, 0)

    def _at_once(self, name, args, line):
        if name == "glEndList" and self._open:
            self._lists[self._open[0]], self._open = self._open[2], None
        elif name == "glDeleteLists":
            self._lists = {each: it for each, it in self._lists.items() if not 0 <= each - int(args[0]) < int(args[1])}
        elif name.startswith("glPixelStore") and args[0].startswith("UNPACK") and args != ["UNPACK_ALIGNMENT", "3"]:
            self._store[args[0].removeprefix("UNPACK_")] = int(args[1])
        elif name == "arrays":
            self._arrays = line
        elif name in ("look", "frame_buffer"):
            self.steps.append(line)

    def _emit(self, words, store):
        changed = [mode for mode in store if store[mode] != _STORE[mode]]
        self.steps += [step("glPixelStorei", f"UNPACK_{mode}", store[mode]) for mode in changed]
        self.steps.append(step(*words))
        self.steps += [step("glPixelStorei", f"UNPACK_{mode}", _STORE[mode]) for mode in changed]

    def _run(self, command, depth):
        name, *args = command.words
        if name in ("glCallList", "glCallLists"):
            for called in [int(each) + self._base * (name == "glCallLists") for each in args]:
                for each in self._lists.get(called, ()) if depth < _DEEPEST_LIST else ():
                    self._run(each, depth + 1)
        elif "Color" in name and "Table" in name:
            self._load(name, args, command.store)
        elif name in ("glEnable", "glDisable") and args[0] == _SHARED:
            self._uses_shared = name == "glEnable"
        elif not ("Image" in name and self._takes_indices(name, args, command.store)):
            self._follow(name, args)
            if name in _DRAWS:
                self._upload()
            if name in ("glDrawArrays", "glDrawElements") and not command.arrays:
                return
            self.steps += [command.arrays] if name in ("glDrawArrays", "glDrawElements") else []
            self._emit(command.words, command.store if "Image" in name or "Pixels" in name else {})

    def _follow(self, name, args):
        if name == "glActiveTexture":
            self._unit = args[0]
        elif name == "glListBase":
            self._base = int(args[0])
        elif name == "glBindTexture" and (args[1] == "0" or self._targets.setdefault(args[1], args[0]) == args[0]):
            self._bound = self._bound | {(self._unit, args[0]): args[1]}
        elif name == "glPushAttrib" and len(self._stack) < _DEEPEST_STACK:
            mask = sum(constants()[bit] for bit in args[0].split("|"))
            self._stack.append((mask, self._bound, self._unit, self._uses_shared, self._base))
        elif name == "glPopAttrib" and self._stack:
            mask, bound, unit, uses_shared, base = self._stack.pop()
            if mask & constants()["TEXTURE_BIT"]:
                self._bound, self._unit = bound, unit
            if mask & (constants()["TEXTURE_BIT"] | constants()["ENABLE_BIT"]):
                self._uses_shared = uses_shared
            if mask & constants()["LIST_BIT"]:
                self._base = base

    def _texture(self, target, unit=None):
        target = "TEXTURE_CUBE_MAP" if "CUBE" in target else target
        return self._textures.setdefault((target, self._bound.get((unit or self._unit, target), "0")), Texture())

    def _load(self, name, args, store):
        owner = self._shared_palette if args[0] == _SHARED else self._texture(args[0])
        entries = _pixels(args[-1], [int(args[2])], np.uint32, store).view(np.uint8).reshape(-1, 4)
        if name != "glColorSubTable":
            owner.palette = entries
        elif owner.palette is not None:  # what does not fit is dropped
            part = owner.palette[int(args[1]) :][: len(entries)]
            part[...] = entries[: len(part)]

    def _takes_indices(self, name, args, store):
        """Tells whether the call concerns an indexed image, which the driver then need not hear of."""
        texture, key, dimensions = self._texture(args[0]), (args[0], args[1]), int(name[-2])
        element = np.uint16 if args[-2] == "UNSIGNED_SHORT" else np.uint8
        if "Sub" not in name:
            texture.images.pop(key, None)
            texture.uploaded.pop(key, None)
            if args[2].startswith("COLOR_INDEX"):
                indices = _pixels(args[-1], list(map(int, args[3 : 3 + dimensions])), element, store)
                mask = (1 << int(args[2].removeprefix("COLOR_INDEX").removesuffix("_EXT"))) - 1
                texture.images[key] = indices.astype(int), mask, dimensions
        elif key in texture.images and args[-3] == "COLOR_INDEX":
            numbers = list(map(int, args[2 : 2 + 2 * dimensions]))
            patch = _pixels(args[-1], numbers[dimensions:], element, store)
            corner = [*numbers[:dimensions], 0, 0][2::-1]
            part = texture.images[key][0][
                tuple(slice(at, at + side) for at, side in zip(corner, patch.shape, strict=True))
            ]
            if part.shape == patch.shape:
                part[...] = patch
        return key in texture.images

    def _upload(self):
        for unit in ("TEXTURE0", "TEXTURE1"):
            for target in ("TEXTURE_1D", "TEXTURE_2D", "TEXTURE_3D", "TEXTURE_CUBE_MAP"):
                if uploads := list(self._uploads(self._texture(target, unit))):
                    self.steps += [f"glActiveTexture {unit}", *uploads, f"glActiveTexture {self._unit}"]

    def _uploads(self, texture):
        palette = (self._shared_palette if self._uses_shared else texture).palette
        palette = _WHITE if palette is None else palette
        for key, (indices, mask, dimensions) in texture.images.items():
            texels = "x" + palette[indices & mask & len(palette) - 1].tobytes().hex()
            if texture.uploaded.get(key) != texels:
                texture.uploaded[key] = texels
                size = indices.shape[::-1][:dimensions]
                # No ordinary texture here has this internal format, so levels of both kinds are incomplete together.
                yield step(f"glTexImage{dimensions}D", *key, "RGBA", *size, 0, "RGBA", "UNSIGNED_BYTE", texels)


def expanded(script):
    twin = Twin()
    for line in script:
        twin.take(line)
    return twin.steps
