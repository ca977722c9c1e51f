"""The forms that later versions of GL have added to older calls, derived from the plain ones."""

from collections.abc import Iterator

from .signatures import Function, Param, Role

_TEXTURE, _UNIT, _BUFFER_SIZE = Param("texture", "uint"), Param("unit", "enum"), Param("buffer_size", "int")
_MATRIX = Param("matrix", "enum")


def variants_of(plain: Function) -> Iterator[Function]:
    """Those of EXT_direct_state_access, ARB_direct_state_access, ARB_robustness and ARB_sync."""
    if plain.name != plain.core_name:
        return
    params = plain.params
    if plain.role is Role.MATRIX:
        yield _variant(plain, f"glMatrix{plain.name[2:].replace('Matrix', '')}EXT", (_MATRIX, *params))
    if plain.wide:
        yield _variant(plain, plain.name.replace("Integer", "Integer64"), params)
    stem = plain.name.replace("Mipmap", "TexMipmap")
    sized = (*params[:-1], _BUFFER_SIZE, params[-1]) if plain.robust else params
    if plain.ext_direct:
        yield _variant(plain, stem.replace("Tex", "Texture") + "EXT", (_TEXTURE, *params))
    if plain.ext_direct and "levels" not in plain.names:  # there is no glMultiTexStorage
        yield _variant(plain, stem.replace("Tex", "MultiTex") + "EXT", (_UNIT, *params))
    if plain.arb_direct:
        yield _variant(plain, stem.replace("Tex", "Texture"), (_TEXTURE, *sized[1:]))
    for suffix in ("", "ARB") if plain.robust else ():
        yield _variant(plain, plain.name.replace("Get", "Getn").replace("Read", "Readn") + suffix, sized)


def _variant(plain: Function, name: str, params: tuple[Param, ...]) -> Function:
    return Function(name, name, "variant", params, "void", Role.VARIANT, plain.compiled)
