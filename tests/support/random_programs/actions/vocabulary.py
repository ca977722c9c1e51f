"""The values that actions choose from."""

from dataclasses import dataclass

TRAITS = {
    *("1d", "3d", "cube", "index4", "index16", "mipmaps", "null_data", "odd_sizes", "texture_zero"),
    *("generated_names", "float_tables", "table_formats", "out_of_range", "compile_and_execute"),
    *("tables_in_lists", "images_in_lists", "nested_lists", "unbalanced_state"),
    *("textured_rectangles", "newer_layouts", "list_base_in_lists", "forward_calls"),
    *("threads", "unlisted_calls", "outside_the_window", "query_everything"),
}
ACTIONS = {}  # by name: how often it is chosen
BASIC_ACTIONS = {"sprite", "draw", "bind", "load_palette", "get_error"}

FRAMES = 5
STRETCHES = 32  # of noise, in the interpreter
LISTS = (1, 2, 3, 4)
RECURSIVE_LIST = 40
SHARED = "SHARED_TEXTURE_PALETTE_EXT"
TARGETS = {"1d": "TEXTURE_1D", "2d": "TEXTURE_2D", "3d": "TEXTURE_3D", "cube": "TEXTURE_CUBE_MAP"}
FACES = [f"TEXTURE_CUBE_MAP_{sign}_{axis}" for axis in "XYZ" for sign in ("POSITIVE", "NEGATIVE")]
IMAGING_TABLES = ("COLOR_TABLE", "POST_CONVOLUTION_COLOR_TABLE", "POST_COLOR_MATRIX_COLOR_TABLE")
RGBA8 = ("RGBA", "UNSIGNED_BYTE")
LAYOUTS = (
    *(RGBA8, ("RGB", "UNSIGNED_BYTE"), ("BGRA", "UNSIGNED_BYTE"), ("LUMINANCE", "UNSIGNED_BYTE")),
    *(("LUMINANCE", "UNSIGNED_SHORT"), ("RGBA", "UNSIGNED_SHORT"), ("LUMINANCE_ALPHA", "UNSIGNED_BYTE")),
    *(("ALPHA", "UNSIGNED_BYTE"), ("RGB", "UNSIGNED_SHORT_5_6_5"), ("BGRA", "UNSIGNED_INT_8_8_8_8_REV")),
    *(("RGBA", "BYTE"), ("RGBA", "FLOAT")),
)
NEWER_LAYOUTS = (
    *(("RG", "UNSIGNED_BYTE"), ("RG", "UNSIGNED_SHORT"), ("RGBA", "HALF_FLOAT"), ("RED", "HALF_FLOAT")),
    *(("RGB", "UNSIGNED_INT_10F_11F_11F_REV"), ("RGB", "UNSIGNED_INT_5_9_9_9_REV")),
)
TABLE_FORMATS = (
    *("RGBA8", "RGBA", "RGB8", "RGB", "RGBA4", "RGB5_A1", "RGBA16", "LUMINANCE8", "LUMINANCE16"),
    *("LUMINANCE_ALPHA", "INTENSITY8", "ALPHA8"),
)
BASES = ("RGBA", "RGB", "LUMINANCE", "LUMINANCE_ALPHA", "ALPHA", "INTENSITY")
BORDER_MODES = ("REDUCE", "CONSTANT_BORDER", "REPLICATE_BORDER")
PIXEL_MAPS = ("I_TO_I", "I_TO_R", "I_TO_G", "I_TO_A", "R_TO_R", "B_TO_B")
OTHER_STAGES = ("convolution", "statistics", "pixel_maps")  # actions that only the reference can judge
TEXTURE_PARAMETERS = {
    "TEXTURE_MAG_FILTER": ("NEAREST", "LINEAR"),
    "TEXTURE_MIN_FILTER": ("NEAREST", "LINEAR", "NEAREST", "LINEAR", "NEAREST_MIPMAP_NEAREST", "REPEAT"),
    "TEXTURE_WRAP_S": ("REPEAT", "CLAMP", "CLAMP_TO_EDGE", "MIRRORED_REPEAT", "CLAMP_TO_BORDER"),
    "TEXTURE_WRAP_T": ("REPEAT", "CLAMP_TO_BORDER"),
    "TEXTURE_WRAP_R": ("REPEAT", "CLAMP_TO_EDGE"),
    "TEXTURE_BASE_LEVEL": (0, 0, 0, 1),
    "TEXTURE_MAX_LEVEL": (0, 1, 1000),
    "TEXTURE_MIN_LOD": (-1000, 1),
    "TEXTURE_LOD_BIAS": (0, 2),
    "TEXTURE_PRIORITY": (0, 1),
    "TEXTURE_SWIZZLE_R": ("RED", "BLUE"),
}
PIXEL_STORE = {  # the default comes first
    "ALIGNMENT": (4, 1, 2, 8, 3),
    "ROW_LENGTH": (0, 64, 67),
    "SKIP_PIXELS": (0, 1, 3),
    "SKIP_ROWS": (0, 1, 2),
    "IMAGE_HEIGHT": (0, 9),
    "SKIP_IMAGES": (0, 1),
}
PIXEL_TRANSFER = {
    "RED_SCALE": (1, 0.5, 2),
    "ALPHA_SCALE": (1, 0.5),
    "GREEN_BIAS": (0, 0.25),
    "INDEX_SHIFT": (0, 1, -1),
    "INDEX_OFFSET": (0, 3),
    "MAP_COLOR": (0, 1),
    "POST_CONVOLUTION_RED_SCALE": (1, 0.5),
    "POST_COLOR_MATRIX_BLUE_BIAS": (0, 0.25),
}
MASKS = (
    *("ALL_ATTRIB_BITS", "TEXTURE_BIT", "ENABLE_BIT", "PIXEL_MODE_BIT", "TRANSFORM_BIT", "LIST_BIT", "CURRENT_BIT"),
    *("TEXTURE_BIT|ENABLE_BIT", "PIXEL_MODE_BIT|ENABLE_BIT", "TEXTURE_BIT"),
)
CLIENT_MASKS = ("CLIENT_PIXEL_STORE_BIT", "CLIENT_VERTEX_ARRAY_BIT", "CLIENT_ALL_ATTRIB_BITS")
STATE_QUERIES = (
    *("ACTIVE_TEXTURE", "ATTRIB_STACK_DEPTH", "CLIENT_ATTRIB_STACK_DEPTH", "MATRIX_MODE", "LIST_BASE", "LIST_MODE"),
    *("LIST_INDEX", "PIXEL_UNPACK_BUFFER_BINDING", "PIXEL_PACK_BUFFER_BINDING", "COLOR_MATRIX", SHARED),
    *(f"{side}_{name}" for side in ("PACK", "UNPACK") for name in PIXEL_STORE),
    *PIXEL_TRANSFER,
)
# What an action is about, so that its nested actions are likely to meet the state that it changes.
UPLOADS = ("sub_image", "redefine", "sub_table", "load_palette", "sprite", "imaging", "lightmap")
THROUGH_STAGES = ("draw_pixels", "read_pixels", "copy_pixels", "lightmap", "imaging", "copy_to_texture", "statistics")
READS = ("get_table", "get_image", "read_pixels")
ON_TEXTURES = ("sprite", "bind", "parameter", "sub_image", "load_palette", "shared_palette", "delete", "call_list")


def action(weight):
    def register(method):
        ACTIONS[method.__name__] = weight
        return method

    return register


@dataclass(frozen=True)
class Texture:
    name: str
    target: str
    size: tuple[int, ...]
    internal_format: str
    levels: int

    @property
    def images(self):
        return FACES if self.target == "TEXTURE_CUBE_MAP" else [self.target]

    @property
    def indexed(self):
        return self.internal_format.startswith("COLOR_INDEX")

    def size_at(self, level):
        return [max(side >> level, 1) for side in self.size]
