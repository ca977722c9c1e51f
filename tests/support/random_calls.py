"""Seeded random programs over the whole call table: mostly sensible, now and then not."""

import random
import struct

from lutrace.formats import Call, Context, Framebuffer, Header, Offset, Room, Trace, gl
from lutrace.formats.gl import targets
from lutrace.formats.gl.calls import FUNCTIONS
from lutrace.formats.gl.pixels import COLOR_FORMATS, INDEX_BITS, INTERNAL_FORMATS, LAYOUTS, PACK_MODES, UNPACK_MODES
from lutrace.formats.gl.signatures import MEMORY_KINDS, REAL_KINDS, extent
from lutrace.formats.gl.targets import PIXEL_MAPS, TRANSFER_MODES
from lutrace.replayer.reference.commands.convolution import FILTER_PARAMETERS

COLOR_LAYOUTS = [pair for pair in LAYOUTS if pair[0] in COLOR_FORMATS]
WILD_INTEGERS = (-(1 << 31), -7, -1, 0, 3, 5, 33, 257, 1 << 20, (1 << 31) - 1)
WILD_REALS = (float("nan"), float("inf"), -float("inf"), 1e30, -1e38, 1e300, -0.0)
CORE = [function for function in FUNCTIONS.values() if function.name == function.core_name]
FAVORITES = (
    "glColorTable",
    "glGetColorTable",
    "glEnable",
    "glDrawPixels",
    "glReadPixels",
    "glTexImage2D",
    "glGetTexImage",
)
PNAMES = {
    "table": range(gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_INTENSITY_SIZE + 1),
    "convolution": (*FILTER_PARAMETERS, gl.CONVOLUTION_WIDTH, gl.CONVOLUTION_FORMAT, gl.MAX_CONVOLUTION_WIDTH),
    "histogram": range(gl.HISTOGRAM_WIDTH, gl.HISTOGRAM_SINK + 1),
    "minmax": (gl.MINMAX_FORMAT, gl.MINMAX_SINK),
    "pixel_store": (*PACK_MODES, *UNPACK_MODES),
    "transfer": tuple(TRANSFER_MODES),
    "tex_level": (gl.TEXTURE_WIDTH, gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_INDEX_SIZE_EXT),
    "": (*targets.SWITCHES, *targets.MATRIX_QUERIES, *targets.IMAGING_TRANSFER, gl.TEXTURE_BINDING_2D, gl.MATRIX_MODE),
}


class RandomCalls:
    def __init__(self, seed, wildness=0.02, keep=lambda function: True):
        self.random = random.Random(seed)
        self.wildness = wildness
        self.functions = list(filter(keep, CORE + [FUNCTIONS[name] for name in FAVORITES] * 8))

    def wild(self):
        return self.random.random() < self.wildness

    def trace(self, contexts=1, length=30):
        items = []
        for number in range(1, contexts + 1):
            items += [Context(number), *(self.call(number) for _ in range(length))]
        return Trace(Header(framebuffer=Framebuffer(64, 16)), items)

    def call(self, context=1):
        function = self.random.choice(self.functions)
        format, type = self.random.choice(COLOR_LAYOUTS + [(gl.RGBA, gl.UNSIGNED_BYTE)] * 60)
        args = {}
        for param in function.params:
            if param.name == "internalformat" and function.method == "tex_image" and self.random.random() < 0.4:
                args[param.name], format, type = self.random.choice(list(INDEX_BITS)), gl.COLOR_INDEX, gl.UNSIGNED_BYTE
            elif param.size is not None:
                args[param.name] = self.pointer(param, args)
            else:
                args[param.name] = self.scalar(function, param, args, {"format": format, "type": type})
        source = None
        if "x" in args and "width" in args and 0 < args["width"] <= 64 and 0 < args.get("height", 1) <= 64:
            source = self.random.randbytes(4 * args["width"] * args.get("height", 1))
        return Call(function.name, tuple(args.values()), context, source=source)

    def scalar(self, function, param, args, layout):
        choice, method = self.random.choice, function.method
        if self.wild():
            if param.kind in REAL_KINDS:
                return choice(WILD_REALS)
            return choice(WILD_INTEGERS) if param.kind in ("int", "size") else choice((0, 1, 200))
        if param.name == "params":
            return choice((gl.REDUCE, gl.CONSTANT_BORDER, gl.REPLICATE_BORDER))
        if param.kind in REAL_KINDS:
            return self.random.randint(-16, 96) / 64
        if param.name == "pname":
            return choice(next(names for word, names in PNAMES.items() if word in method))
        if param.name == "target":
            return choice(self.targets(function))
        if method == "copy_pixels" and param.name == "type":
            return gl.COLOR
        if param.name in layout:
            return layout[param.name]
        modes = {"begin": (gl.POINTS,), "new_list": (gl.COMPILE, gl.COMPILE_AND_EXECUTE)}
        sizes = (1, 2, 3) if "filter" in method else (1, 2, 4, 4, 8)
        options = {
            "internalformat": tuple(INTERNAL_FORMATS),
            "cap": targets.SWITCHES,
            "map": PIXEL_MAPS,
            "mode": modes.get(method, (gl.COLOR, gl.COLOR, gl.MODELVIEW)),
            "mask": (gl.PIXEL_MODE_BIT, gl.ENABLE_BIT, gl.TEXTURE_BIT, gl.ALL_ATTRIB_BITS),
            "texture": (gl.TEXTURE0, gl.TEXTURE0 + 1) if method == "active_texture" else (0, 1, 2),
            "usage": (gl.STATIC_DRAW,),
            "access": (gl.READ_ONLY,),
            "size": (256, 512) if "buffer" in method or function.limits else (1, 2, 4),
            "param": (1, 2, 4),
            "name": (1, 2),
            "sink": (0, 0, 0, 1),
        }
        options |= dict.fromkeys(("width", "height", "depth", "count"), sizes) | dict.fromkeys(
            ("level", "border"), (0,)
        )
        return choice(options.get(param.name, (0, 0, 1)))

    def targets(self, function):
        method, dimensions = function.method, function.core_name[-2:]
        if "color" in method:
            return (*targets.TABLE_TARGETS, *targets.IMAGING_TABLES * 3, gl.TEXTURE_2D, gl.PROXY_COLOR_TABLE)
        if "tex" in method:
            by_dimensions = {"1D": (gl.TEXTURE_1D,), "2D": (gl.TEXTURE_2D,), "3D": (gl.TEXTURE_3D,)}
            return by_dimensions.get(dimensions, (gl.TEXTURE_1D, gl.TEXTURE_2D, gl.TEXTURE_2D, gl.TEXTURE_3D))
        if "separable" in method or "convolution" in method:
            exact = {"1D": targets.FILTERS[:1], "2D": targets.FILTERS[1:2]}.get(dimensions, targets.FILTERS)
            return targets.FILTERS[2:] if "separable" in method else exact
        return (
            tuple(targets.BUFFER_BINDINGS)
            if "buffer" in method
            else (gl.MINMAX if "minmax" in method else gl.HISTOGRAM,)
        )

    def pointer(self, param, args):
        if self.wild():
            return self.random.choice(
                (None, Offset(self.random.choice((0, 1, 16))) if param.kind == "pixels" else None)
            )
        if param.out:
            size = 4096 if param.kind in MEMORY_KINDS else extent(param, args)[0]
            return Room(self.random.randrange(size + 1) if self.wild() else size)
        if param.kind not in MEMORY_KINDS:
            count = min(max(extent(param, args)[0], 0), 64) - self.wild()
            real = param.kind in REAL_KINDS
            return tuple(
                (self.random.choice(WILD_REALS) if self.wild() else self.random.randint(-8, 72) / 64)
                if real
                else self.random.randint(0, 2)
                for _ in range(count)
            )
        size = self.random.randrange(9) if self.wild() else 2048
        if args.get("type") == gl.FLOAT and not self.wild():
            return struct.pack(f"<{size // 4}f", *(self.random.uniform(-0.2, 1.2) for _ in range(size // 4)))
        return self.random.randbytes(size)
