"""Writes the interposer's wrappers from the call table."""

import functools
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ....formats.gl.calls import VARIANTS
from ....formats.gl.signatures import C_TYPES, REAL_KINDS, STRUCT_CODES, Function, Param, Role, parse_row
from ...wire.protocol import NUMBERS, TABLE
from ...wire.rules import Rule, rule_for, stales
from .header import TRAITS, protocol_h

_GIVE_TEXELS = (Role.IMAGE, Role.OPAQUE_IMAGE, Role.TEXTURE_USE, Role.MIPMAP)
_INCLUDED = ("entry/symbols", "entry/window_system", "host/sites", "routing/calls", "routing/draws")
SLOTS = 6  # the linked name, the mangled one, and four libraries to be looked up in


@dataclass(frozen=True)
class Hook:
    """A window-system function or a flush, and the C that runs after it with `ret` and `entry` at hand."""

    function: Function
    after: str
    before: str = ""


def _hooks(after: str, rows: str, before: str = "") -> list[Hook]:
    """In these rows `size` stands for any argument that is passed on unread."""
    hooks = []
    for row in rows.split(";"):
        returns, name, params = row.replace("(", " ", 1).split(maxsplit=2)
        (function,) = parse_row(f"{returns} gl{name}({params}", Role.HELPER, compiled=False)
        hooks.append(Hook(Function(name, name, "", function.params, returns, Role.HELPER, False), after, before))
    return hooks


def _making_current(lookup: str, rows: str, drawable: str = "draw", on_failure: str = "") -> list[Hook]:
    after = f'if (ret) context_made_current(context, {drawable}, entry, "{lookup}"); else {{ {on_failure} }}'
    return _hooks(after, rows, "before_release();")


_LOOKED_UP = "busy = false; ret = wrapper_for(name, ret);"
_SWAPPING = "before_swap();"
_FLUSHES = [
    *_hooks("context_flushed();", "void glFlush()"),
    *_hooks("note_finish(current); context_flushed();", "void glFinish()"),
    *_hooks("buffers_swapped(0);", "void glFrameTerminatorGREMEDY()", _SWAPPING),
]

_OSMESA = [
    *_hooks(
        "context_created(ret, shares, 0);",
        """address OSMesaCreateContext(size format, address shares);
        address OSMesaCreateContextExt(size format, size depth, size stencil, size accum, address shares);
        address OSMesaCreateContextAttribs(size attributes, address shares)""",
    ),
    *_making_current(
        "OSMesaGetProcAddress",
        "bool OSMesaMakeCurrent(address context, size buffer, size type, size width, size height)",
        "buffer",
    ),
    *_hooks("context_deleted(context);", "void OSMesaDestroyContext(address context)"),
    *_hooks(_LOOKED_UP, "address OSMesaGetProcAddress(address name)"),
]

_WGL = [
    *_hooks(
        "context_created(ret, NULL, 0);",
        "address wglCreateContext(size device); address wglCreateLayerContext(size device, size plane)",
    ),
    *_hooks(
        "context_created(ret, shares, 0);",
        "address wglCreateContextAttribsARB(size device, address shares, size attributes)",
    ),
    *_hooks("if (ret) contexts_joined(first, second);", "int wglShareLists(address first, address second)"),
    *_making_current(
        "wglGetProcAddress",
        """int wglMakeCurrent(size draw, address context);
        int wglMakeContextCurrentARB(size draw, size read, address context);
        int wglMakeContextCurrentEXT(size draw, size read, address context)""",
        on_failure="wgl_make_current_failed();",
    ),
    *_hooks("if (ret) context_deleted(context);", "int wglDeleteContext(address context)"),
    *_hooks("if (ret) buffers_swapped(draw);", "int SwapBuffers(size draw); int wglSwapBuffers(size draw)", _SWAPPING),
    *_hooks(
        "if (ret && planes & 1 /* WGL_SWAP_MAIN_PLANE */) buffers_swapped(draw);",
        "int wglSwapLayerBuffers(size draw, size planes)",
        f"if (planes & 1) {_SWAPPING}",
    ),
    *_hooks(_LOOKED_UP, "address wglGetProcAddress(address name)"),
]

_GLX_AND_EGL = [
    *_hooks(
        "context_created(ret, shares, display);",
        """address glXCreateContext(size display, size visual, address shares, size direct);
        address glXCreateNewContext(size display, size config, size type, address shares, size direct);
        address glXCreateContextWithConfigSGIX(size display, size config, size type, address shares, size direct);
        address glXCreateContextAttribsARB(size display, size config, address shares, size direct, size attributes);
        address eglCreateContext(size display, size config, address shares, size attributes)""",
    ),
    *_making_current(
        "glXGetProcAddressARB",
        """int glXMakeCurrent(size display, size draw, address context);
        int glXMakeContextCurrent(size display, size draw, size read, address context);
        int glXMakeCurrentReadSGI(size display, size draw, size read, address context)""",
    ),
    *_making_current("eglGetProcAddress", "int eglMakeCurrent(size display, size draw, size read, address context)"),
    *_hooks(
        'context_made_current(NULL, 0, entry, "eglGetProcAddress");', "int eglReleaseThread()", "before_release();"
    ),
    *_hooks("display_closed(display);", "int XCloseDisplay(size display)"),
    *_hooks(
        "context_destroyed(context);",
        """void glXDestroyContext(size display, address context); void glXFreeContextEXT(size display, address context);
        int eglDestroyContext(size display, address context)""",
    ),
    *_hooks("buffers_swapped(draw);", "void glXSwapBuffers(size display, size draw)", _SWAPPING),
    *_hooks(
        "if (ret) buffers_swapped(draw);",
        """int eglSwapBuffers(size display, size draw);
        int eglSwapBuffersWithDamageEXT(size display, size draw, size rectangles, size count);
        int eglSwapBuffersWithDamageKHR(size display, size draw, size rectangles, size count)""",
        _SWAPPING,
    ),
    *_hooks(
        _LOOKED_UP,
        """address glXGetProcAddress(address name); address glXGetProcAddressARB(address name);
        address eglGetProcAddress(address name)""",
    ),
]

_GL_BODY = """\
    struct context *context = current_context();
    {declare}
    bool by_value = {by_value};
    if (by_value || {watched} || !entry) {{
        {assign_cast}intercept(FN_{name}, entry, (uint64_t[]){{{packed}}}, by_value);
    }} else {{
        {assign}(({name}_function *)entry)({names});
        {mark_stale}
    }}
    {after}
    return {ret};"""

_AFTER = {
    Role.BEGIN: "if (context->id && mode <= GL_PATCHES && !context->primitive) context->primitive = mode + 1;",
    Role.END: "if (context->id) context->primitive = 0;",
}

_AFTER_DRAW = "\n    if (context->draw_is_open && !context->primitive) end_draw(context);"

_WINDOW_SYSTEM_BODY = """\
    bool nested = busy;
    current_context();
    {declare}
    busy = true;
    if (!nested) {{ {before} }}
    if (entry) {assign}(({name}_function *)entry)({names});
    if (!nested) {{ {after} }}
    busy = nested;
    return {ret};"""


def _packed(param: Param) -> str:
    if param.size is None and param.kind in REAL_KINDS:
        return f"real_bits({param.name})"
    return f"(uintptr_t){param.name}" if param.c_type == "void *" else f"(int64_t){param.name}"


def _unpacked(param: Param, place: int) -> str:
    if param.size is None and param.kind in REAL_KINDS:
        return f"real_value(args[{place}])"
    return f"(void *)(uintptr_t)args[{place}]" if param.c_type == "void *" else f"args[{place}]"


def _invoker(function: Function) -> str:
    arguments = ", ".join(_unpacked(param, place) for place, param in enumerate(function.params))
    call = f"(({function.name}_function *)entry)({arguments})"
    result = f"{call}, 0" if function.returns == "void" else f"(uintptr_t){call}"
    return (
        f"static uint64_t invoke_{function.name}(void *entry, const uint64_t *args) {{ (void)args; return {result}; }}"
    )


def _wrappers(function: Function, body: str, first: str = "", **parts: str) -> Iterator[str]:
    name, returns = function.name, C_TYPES[function.returns]
    if function.returns == "void":
        parts |= {"declare": "", "assign": "", "assign_cast": "", "ret": ""}
    else:
        parts |= {"declare": f"{returns} ret = 0;", "assign": "ret = ", "ret": "ret"}
        parts["assign_cast"] = f"ret = ({returns})(uintptr_t)"
    packed = ", ".join(map(_packed, function.params)) or "0"
    declared = [f"{param.c_type} {param.name}" for param in function.params]
    yield f"static __attribute__((noinline)) {returns} on_{name}({', '.join(['void *entry', *declared])}) {{"
    yield body.format(name=name, names=", ".join(function.names), packed=packed, **parts)
    yield "}"
    for slot in range(SLOTS):
        call = f"on_{name}({', '.join([f'real_entry(FN_{name}, {slot})', *function.names])})"
        statement = call if function.returns == "void" else f"return {call}"
        yield f"static {returns} GL_CALL {name}_{slot}({', '.join(declared) or 'void'}) {{ {first} {statement}; }}"


def _exports(function: Function) -> Iterator[str]:
    """The names by which Linux's loader prefers a wrapper to the driver's function."""
    for slot, symbol in enumerate([function.name, f"m{function.name}"]):
        wrapper = f"{function.name}_{slot}"
        yield f'EXPORT __typeof__({wrapper}) {symbol} __attribute__((alias("{wrapper}")));'


def _gl_wrappers(function: Function, rule: Rule) -> Iterator[str]:
    by_value = " || ".join(f"{function.names[rule.argument]} == {value:#x}" for value in rule.values)
    watched = f"watching(context, {int(rule.watch | rule.local)})"
    return _wrappers(
        function,
        _GL_BODY,
        first="return_address = __builtin_return_address(0);",
        by_value=by_value or "false",
        watched="context->id" if function.role is Role.GET_ERROR else watched,
        mark_stale=f"if (context->id) context->stale |= {int(stales(function))};" if stales(function) else "",
        after=_AFTER.get(function.role, "") + (_AFTER_DRAW if _may_end_draw(function) else ""),
    )


def _may_end_draw(function: Function) -> bool:
    return function.draws_pixels or function.role in (Role.BEGIN, Role.END, Role.DRAW, Role.CALL_LIST, Role.LIST)


def _last_argument(function: Function) -> dict[str, int]:
    if not function.params:
        return {}
    last = function.params[-1]
    fields = {"is_real": int(last.kind in REAL_KINDS)}
    if last.size is not None:
        fields |= {"has_pointer": 1, "has_pixels": int(last.kind == "pixels"), "writes": int(last.out)}
    if last.kind in STRUCT_CODES and (
        last.size in (("pname",), ("16",)) or function.role is Role.PIXEL_MAP or function.deletes_textures
    ):
        fields |= {"value_bytes": struct.calcsize(STRUCT_CODES[last.kind]), "values": 16 if last.size == ("16",) else 0}
    return fields


def _box(function: Function) -> dict[str, int]:
    names = function.names
    offsets = [place for place, name in enumerate(names) if name in ("start", "xoffset", "yoffset", "zoffset")]
    sizes = [place for place, name in enumerate(names) if name in ("width", "height", "depth")]
    if function.loads_table or function.role is Role.PIXEL_MAP:
        sizes = [place for place, name in enumerate(names) if name in ("width", "count", "size")]
    return {
        "offset_at": offsets[0] if offsets else -1,
        "offsets": len(offsets),
        "size_at": sizes[0] if sizes else -1,
        "dimensions": len(sizes),
        "corner_at": names.index("x") if "x" in names and sizes else -1,
        "format_at": names.index("format") if {"format", "type"} <= set(names) else -1,
        "pointers": sum(1 << place for place, param in enumerate(function.params) if param.c_type == "void *"),
        "has_target": int(names[:1] == ("target",)),
        "has_level": int(function.has_level),
    }


def _texture_names(function: Function) -> dict[str, int]:
    params = list(enumerate(function.params))
    names = [place for place, param in params if param.name.endswith("texture") and param.kind == "uint"]
    arrays = [place for place, param in params if param.name == "textures"]
    return {"names": sum(1 << place for place in names), "names_at": arrays[0] if arrays else -1}


def _table_entry(function: Function, wrapped: bool) -> str:
    name = function.name
    fields: dict[str, object] = {"name": f'"{name}"', "role": f"ROLE_{function.role.name}"}
    if wrapped:
        fields["wrappers"] = "{" + ", ".join(f"{name}_{slot}" for slot in range(SLOTS)) + "}"
    if name in NUMBERS:
        rule = rule_for(function)
        fields |= {"invoke": f"invoke_{name}", "method": f"METHOD_{function.method.upper()}"}
        fields |= {"watch": int(rule.watch) if rule else 0, "stales": int(stales(function))}
        fields |= {"compiled": int(function.compiled), "arguments": len(function.params)}
        fields |= {trait: 1 for trait in TRAITS if getattr(function, trait)}
        plain = VARIANTS.get(function, function)
        fields["changes_texels"] = int(
            plain.role in _GIVE_TEXELS and not plain.outputs and "Get" not in name and not plain.draws_pixels
        )
        fields |= _last_argument(function) | _box(function) | _texture_names(function)
    return "    {" + ", ".join(f".{field} = {value}" for field, value in fields.items()) + "},"


def _wrappers_c(hooks: list[Hook], exported: bool) -> Iterator[str]:
    yield from (f'#include "{name}.h"' for name in _INCLUDED)
    for function in TABLE:
        yield _invoker(function)
        if rule := rule_for(function):
            yield from _gl_wrappers(function, rule)
    for hook in hooks:
        yield from _wrappers(hook.function, _WINDOW_SYSTEM_BODY, before=hook.before, after=hook.after)
    if exported:
        for function in [*filter(rule_for, TABLE), *(hook.function for hook in hooks)]:
            yield from _exports(function)
    yield "const struct function functions[HOOK_COUNT] = {"
    yield from (_table_entry(function, rule_for(function) is not None) for function in TABLE)
    yield from (_table_entry(hook.function, True) for hook in hooks)
    yield "};"


@functools.cache
def fingerprint() -> int:
    """Of the call table and the protocol. A host serves only an interposer that was built with its own."""
    return zlib.crc32("\n".join([*protocol_h([], SLOTS), *_wrappers_c([], exported=False)]).encode())


def generate(folder: Path, windows: bool = False) -> Path:
    """Writes protocol.h and wrappers.c, and gives the latter."""
    hooks = [*(_WGL if windows else _GLX_AND_EGL), *_OSMESA, *_FLUSHES]
    header = [*protocol_h([hook.function for hook in hooks], SLOTS), f"#define FINGERPRINT {fingerprint()}u"]
    (folder / "protocol.h").write_text("\n".join(header) + "\n")
    (folder / "wrappers.c").write_text("\n".join(_wrappers_c(hooks, exported=not windows)) + "\n")
    return folder / "wrappers.c"
