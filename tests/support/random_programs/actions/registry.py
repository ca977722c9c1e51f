"""Calls from Khronos's gl.xml, whether or not lutrace knows them, and later ways to fill a texture."""

import functools
import re
import struct
from pathlib import Path
from xml.etree import ElementTree

from lutrace.formats.gl.calls import ALL_FUNCTIONS

from ..script import constants
from .vocabulary import STATE_QUERIES, TEXTURE_PARAMETERS, action

REGISTRY = Path("/usr/share/khronos-api/gl.xml")
_EXTENSIONS = ("GL_EXT_direct_state_access", "GL_EXT_framebuffer_object", "GL_ARB_robustness", "GL_EXT_texture_integer")
_CONCERNED = re.compile(
    r"Tex(?!Coord|Env|Gen)|Image|Get(Boolean|Integer|Float|Double)|able(d?i|d?Indexed)|Attrib(Default)|^glMatrix[^M]|ReadnPixels"
)
# These give names, which differ from run to run, leave texels undefined, or attach to the window.
_UNFIT = re.compile(
    r"glGen(?!erate)|Create|Delete|Storage|Invalidate|Buffer|buffer|Multisample|View|Commitment|Copy.*Tex"
)
_NUMBERS = {"GLfloat": "%{}", "GLclampf": "%{}", "GLdouble": "%%{}"}
_OWN_TEXTURE, _OWN_FRAMEBUFFER = 20, 2


@functools.cache
def functions(listed):
    """By name: each parameter's name, type and whether it is a pointer, to constants or not."""
    registry = ElementTree.parse(REGISTRY).getroot()
    parts = [
        *registry.findall("feature[@api='gl']"),
        *(each for each in registry.find("extensions") if each.get("name") in _EXTENSIONS),
    ]
    names = {command.get("name") for part in parts for command in part.iter("command")}
    return {
        name: [
            (param.findtext("name"), param.findtext("ptype"), "".join(param.itertext()))
            for param in command.findall("param")
        ]
        for command in registry.find("commands")
        if (name := command.findtext("proto/name")) in names and _CONCERNED.search(name) and not _UNFIT.search(name)
        if (name in ALL_FUNCTIONS) == listed
    }


class RegistryActions:
    @action(8)
    def registry_call(self):
        if self.has("generated_names") or self.compiling or not REGISTRY.exists():
            return
        name, params = self.pick(*functions(not self.sometimes("unlisted_calls", 0.5)).items())
        texture = self.texture if self.chance(0.7) else self.pick(*self.textures)
        chosen = self.arguments_for(name, texture)
        self.emit("call", name, *(self.argument(chosen, texture, *param) for param in params))
        if "AttribDefault" in name:  # it has unbound them, and the interpreter must not go on passing offsets
            self.emit("glBindBuffer", "PIXEL_UNPACK_BUFFER", 0)
            self.emit("glBindBuffer", "PIXEL_PACK_BUFFER", 0)
        self.emit("glGetError")
        self.maybe_draw()

    def arguments_for(self, name, texture):
        """By the parameters' names. Most suit the texture, so that the call may well succeed."""
        other = self.pick(*self.textures)
        pname = self.pick(*TEXTURE_PARAMETERS)
        value = self.pick(*TEXTURE_PARAMETERS[pname])
        if "Level" in name:
            pname = "TEXTURE_" + self.pick("WIDTH", "INTERNAL_FORMAT", "ALPHA_SIZE", "INDEX_SIZE_EXT")
        elif "Tex" not in name:
            pname = self.pick(texture.target.replace("TEXTURE", "TEXTURE_BINDING"), self.pick(*STATE_QUERIES))
        format, type = self.texel_layout(self.pick(texture, texture, other))
        defines = re.search(r"(Tex|Texture)Image\d", name)
        size = [*texture.size, 1, 1] if defines else [2, 2 if len(texture.size) > 1 else 1, 1]
        names_image = re.search("Image|Level", name)
        return {
            **dict.fromkeys(("texture", "dstName"), self.pick(*[texture.name] * 9, 7)),
            **dict.fromkeys(("pname", "value", "cap"), pname),
            **dict(zip(("width", "height", "depth"), size, strict=False)),
            **dict(zip(("srcWidth", "srcHeight", "srcDepth"), size, strict=False)),
            "target": self.pick(*texture.images)
            if names_image
            else texture.target
            if "Tex" in name or "able" in name
            else pname,
            "dstTarget": texture.target,
            "srcName": other.name,
            "srcTarget": other.target,
            "texunit": self.pick("TEXTURE0", "TEXTURE0", "TEXTURE1"),
            "mode": self.pick("COLOR", "TEXTURE"),
            "mask": "CLIENT_PIXEL_STORE_BIT",
            "access": "READ_WRITE",
            "internalformat": texture.internal_format,
            "format": format,
            "type": type,
            "param": value,
            "bufSize": 1 << 18,
            **dict.fromkeys(("n", "count"), 1),
        }

    def argument(self, chosen, texture, name, type, declaration):
        if "*" not in declaration:
            value = chosen.get(
                name, self.pick(0.5, 1) if type in _NUMBERS else self.pick(0, 0, 0, 1) * (name != "border")
            )
            return _NUMBERS[type].format(constants().get(value, value)) if type in _NUMBERS else value
        if "const" not in declaration:
            return "room" if type else "out"
        if not type:
            return self.noise(chosen["type"])
        value = constants().get(value := texture.name if name == "textures" else chosen["param"], value)
        numbers = [0.5, 0, 0, 0, 0] * 3 + [1] if name == "m" else [int(value)] * 4
        code = {"GLfloat": "f", "GLclampf": "f", "GLdouble": "d"}.get(type, "i")
        return "x" + struct.pack(f"{len(numbers)}{code}", *numbers).hex()

    @action(2)
    def render_to_texture(self):
        texture = self.pick(*self.textures, self.lightmap_texture)
        if texture.target != "TEXTURE_2D" or self.compiling or self.has("frame_buffer"):
            return
        self.emit("call", "glBindFramebufferEXT", "FRAMEBUFFER", _OWN_FRAMEBUFFER)
        self.emit(
            "call", "glFramebufferTexture2DEXT", "FRAMEBUFFER", "COLOR_ATTACHMENT0", "TEXTURE_2D", texture.name, 0
        )
        self.emit("call", "glCheckFramebufferStatusEXT", "FRAMEBUFFER")
        self.emit("call", "glClearColor", f"%{self.pick(0, 0.2, 1)}", "%0.4", f"%{self.pick(0, 1)}", "%1")
        self.emit("glClear", "COLOR_BUFFER_BIT")
        self.emit("call", "glBindFramebufferEXT", "FRAMEBUFFER", 0)
        self.bind(texture)
        self.draw()

    @action(1)
    def array_texture(self):
        if self.has("generated_names") or self.compiling:
            return
        layout = self.pick(*self.layouts)
        self.emit("glBindTexture", "TEXTURE_2D_ARRAY", _OWN_TEXTURE)
        self.emit("glTexImage3D", "TEXTURE_2D_ARRAY", 0, "RGBA8", 4, 4, 2, 0, *layout, self.noise(layout[1]))
        self.emit("glTexSubImage3D", "TEXTURE_2D_ARRAY", 0, 1, 0, 1, 2, 2, 1, *layout, self.noise(layout[1]))
        self.emit("glGetTexImage", "TEXTURE_2D_ARRAY", 0, "RGBA", "UNSIGNED_BYTE", "out")
