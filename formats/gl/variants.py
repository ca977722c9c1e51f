"""The forms that later versions of GL have added to the image calls, derived from the plain ones."""

from collections.abc import Iterator

from .signatures import Function, Param, Role

_TEXTURE, _UNIT, _BUFFER_SIZE = Param("texture", "uint"), Param("unit", "enum"), Param("buffer_size", "int")
_EXT_DIRECT = (
    *("tex_image", "tex_sub_image", "copy_tex_image", "copy_tex_sub_image", "get_tex_image"),
    *("get_tex_level_parameter", "compressed_tex_image", "tex_storage", "generate_mipmap"),
)
_ARB_DIRECT = (
    *("tex_sub_image", "copy_tex_sub_image", "get_tex_image"),
    *("get_tex_level_parameter", "tex_storage", "generate_mipmap"),
)
_ROBUST = ("read_pixels", "get_tex_image")


def variants_of(plain: Function) -> Iterator[Function]:
    """Those of EXT_direct_state_access, ARB_direct_state_access and ARB_robustness."""
    if plain.name != plain.core_name:
        return
    method, params = plain.method, plain.params
    stem = plain.name.replace("Mipmap", "TexMipmap")
    sized = (*params[:-1], _BUFFER_SIZE, params[-1]) if method in _ROBUST else params
    if method in _EXT_DIRECT:
        yield _variant(plain, stem.replace("Tex", "Texture") + "EXT", (_TEXTURE, *params))
    if method in _EXT_DIRECT and method != "tex_storage":
        yield _variant(plain, stem.replace("Tex", "MultiTex") + "EXT", (_UNIT, *params))
    if method in _ARB_DIRECT:
        yield _variant(plain, stem.replace("Tex", "Texture"), (_TEXTURE, *sized[1:]))
    for suffix in ("", "ARB") if method in _ROBUST else ():
        yield _variant(plain, plain.name.replace("Get", "Getn").replace("Read", "Readn") + suffix, sized)


def _variant(plain: Function, name: str, params: tuple[Param, ...]) -> Function:
    return Function(name, name, "variant", params, "void", Role.VARIANT, plain.compiled)
