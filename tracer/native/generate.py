"""Writes the interposer's wrappers from the call table, and its protocol header."""

import enum
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...formats.gl.signatures import C_TYPES, REAL_KINDS, Function, Param, Role, parse_row
from ..wire import protocol
from ..wire.rules import Rule, Watch, rule_for

SLOTS = 6  # the linked name, the mangled one, and four libraries to be looked up in


@dataclass(frozen=True)
class Hook:
    """A window-system function, and the C that runs after it with `ret` and `entry` at hand."""

    function: Function
    after: str


def _hooks(after: str, rows: str) -> list[Hook]:
    """In these rows `size` stands for any argument that is passed on unread."""
    hooks = []
    for row in rows.split(";"):
        returns, name, params = row.replace("(", " ", 1).split(maxsplit=2)
        (function,) = parse_row(f"{returns} gl{name}({params}", Role.HELPER, compiled=False)
        hooks.append(Hook(Function(name, name, "", function.params, returns, Role.HELPER, False), after))
    return hooks


def _made_current(lookup: str) -> str:
    return f'if (ret) context_made_current(context, entry, "{lookup}");'


_WINDOW_SYSTEMS = [
    *_hooks(
        "context_created(ret, shares);",
        """address glXCreateContext(size display, size visual, address shares, size direct);
        address glXCreateNewContext(size display, size config, size type, address shares, size direct);
        address glXCreateContextWithConfigSGIX(size display, size config, size type, address shares, size direct);
        address glXCreateContextAttribsARB(size display, size config, address shares, size direct, size attributes);
        address eglCreateContext(size display, size config, address shares, size attributes);
        address OSMesaCreateContext(size format, address shares);
        address OSMesaCreateContextExt(size format, size depth, size stencil, size accum, address shares);
        address OSMesaCreateContextAttribs(size attributes, address shares)""",
    ),
    *_hooks(
        _made_current("glXGetProcAddressARB"),
        """int glXMakeCurrent(size display, size drawable, address context);
        int glXMakeContextCurrent(size display, size draw, size read, address context);
        int glXMakeCurrentReadSGI(size display, size draw, size read, address context)""",
    ),
    *_hooks(
        _made_current("eglGetProcAddress"), "int eglMakeCurrent(size display, size draw, size read, address context)"
    ),
    *_hooks(
        _made_current("OSMesaGetProcAddress"),
        "bool OSMesaMakeCurrent(address context, size buffer, size type, size width, size height)",
    ),
    *_hooks(
        "context_destroyed(context);",
        """void glXDestroyContext(size display, address context);
        int eglDestroyContext(size display, address context);
        void OSMesaDestroyContext(address context)""",
    ),
    *_hooks(
        "busy = false; ret = wrapper_for(name, ret);",
        """address glXGetProcAddress(address name); address glXGetProcAddressARB(address name);
        address eglGetProcAddress(address name); address OSMesaGetProcAddress(address name)""",
    ),
]

_GL_BODY = """\
    struct context *context = current;
    {declare}
    if ({watched} || !entry)
        {assign_cast}intercept(FN_{name}, entry, (uint64_t[]){{{packed}}});
    else
        {assign}(({pointer})entry)({names});
    {after}
    return {ret};"""

_WINDOW_SYSTEM_BODY = """\
    bool nested = busy;
    {declare}
    busy = true;
    if (entry) {assign}(({pointer})entry)({names});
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


def _pointer_type(function: Function) -> str:
    return f"{C_TYPES[function.returns]} (*)({', '.join(param.c_type for param in function.params) or 'void'})"


def _invoker(function: Function) -> str:
    arguments = ", ".join(_unpacked(param, place) for place, param in enumerate(function.params))
    call = f"(({_pointer_type(function)})entry)({arguments})"
    result = f"{call}, 0" if function.returns == "void" else f"(uintptr_t){call}"
    return (
        f"static uint64_t invoke_{function.name}(void *entry, const uint64_t *args) {{ (void)args; return {result}; }}"
    )


def _wrappers(function: Function, body: str, after: str, watched: str = "") -> Iterator[str]:
    name, returns, gives = function.name, C_TYPES[function.returns], function.returns != "void"
    declared = [f"{param.c_type} {param.name}" for param in function.params]
    yield f"static {returns} on_{name}({', '.join(['void *entry', *declared])}) {{"
    yield body.format(
        name=name,
        watched=watched,
        after=after,
        pointer=_pointer_type(function),
        names=", ".join(function.names),
        packed=", ".join(map(_packed, function.params)) or "0",
        declare=f"{returns} ret = 0;" * gives,
        assign="ret = " * gives,
        assign_cast=f"ret = ({returns})(uintptr_t)" * gives,
        ret="ret" * gives,
    )
    yield "}"
    for slot in range(SLOTS):
        call = f"on_{name}({', '.join([f'real_entry(FN_{name}, {slot})', *function.names])})"
        signature = ", ".join(declared) or "void"
        yield f"static {returns} {name}_{slot}({signature}) {{ {'return ' * gives}{call}; }}"
    for slot, symbol in enumerate([name, f"m{name}"]):
        yield f'EXPORT __typeof__({name}_{slot}) {symbol} __attribute__((alias("{name}_{slot}")));'


def _gl_wrappers(function: Function, rule: Rule) -> Iterator[str]:
    tests = [f"(__atomic_load_n(&context->watch, __ATOMIC_RELAXED) & {rule.watch.value})"]
    tests += [f"{function.names[rule.argument]} == {value:#x}" for value in rule.values]
    after = {
        Role.BEGIN: "if (context->id && mode <= 0xE && !context->primitive) context->primitive = mode + 1;",
        Role.END: "if (context->id) context->primitive = 0;",
    }.get(function.role, "if (context->id) context->settings_changed = true;" * rule.changes_settings)
    return _wrappers(
        function, _GL_BODY, after, "context->id" if function.role is Role.GET_ERROR else " || ".join(tests)
    )


def _table_entry(function: Function, wrapped: bool, invoked: bool) -> str:
    name, last = function.name, function.params[-1] if function.params else None
    flags = (
        last is not None and last.size is not None,
        last is not None and last.out,
        function.role is Role.STRING,
        function.role in (Role.TABLE, Role.IMAGING),
    )
    wrappers = ", ".join(f"{name}_{slot}" for slot in range(SLOTS)) if wrapped else "0"
    fields = [
        f'"{name}"',
        f"invoke_{name}" if invoked else "0",
        f"{{{wrappers}}}",
        len(function.params),
        *map(int, flags),
    ]
    return f"    {{{', '.join(map(str, fields))}}},"


def _wrappers_c() -> Iterator[str]:
    yield '#include "calls.h"\n#include "lookup.h"\n#include "window_system.h"'
    for function in protocol.TABLE:
        yield _invoker(function)
        if rule := rule_for(function):
            yield from _gl_wrappers(function, rule)
    for hook in _WINDOW_SYSTEMS:
        yield from _wrappers(hook.function, _WINDOW_SYSTEM_BODY, hook.after)
    yield "const struct function functions[HOOK_COUNT] = {"
    yield from (_table_entry(function, rule_for(function) is not None, True) for function in protocol.TABLE)
    yield from (_table_entry(hook.function, True, False) for hook in _WINDOW_SYSTEMS)
    yield "};"


def _c_enum(kind: type[enum.IntEnum] | type[enum.IntFlag], prefix: str, tag: str = "") -> str:
    return f"enum {tag} {{ {', '.join(f'{prefix}{member.name} = {member.value}' for member in kind)} }};"


def _messages(direction: protocol.Direction) -> Iterator[str]:
    """One struct for the header, in which each message's fields are a member of a union."""
    names = {message: re.sub(r"(?<!^)(?=[A-Z])", "_", message.__name__).lower() for message in direction.kinds}
    kinds = [f"MESSAGE_{names[message].upper()} = {kind}" for message, kind in direction.kinds.items()]
    yield f"enum {{ {', '.join(kinds)} }};"
    for message, name in names.items():
        if message._fields:
            yield f"struct {name}_message {{ uint32_t {', '.join(message._fields)}; }};"
    members = " ".join(f"struct {name}_message {name};" for message, name in names.items() if message._fields)
    yield f"struct {direction.name} {{ uint32_t kind, size; union {{ {members} }}; }};"


def _protocol_h() -> Iterator[str]:
    window_system = [hook.function.name for hook in _WINDOW_SYSTEMS]
    names = [function.name for function in protocol.TABLE] + window_system
    wrapped = [function.name for function in protocol.TABLE if rule_for(function)] + window_system
    yield from _messages(protocol.FROM_PROGRAM)
    yield from _messages(protocol.FROM_HOST)
    yield _c_enum(protocol.Pass, "PASS_")
    yield _c_enum(protocol.Action, "ACTION_", "action")
    yield _c_enum(Watch, "WATCH_")
    yield _c_enum(protocol.Constant, "")
    yield f"enum {{ SLOTS = {SLOTS}, FUNCTION_COUNT = {len(protocol.TABLE)} }};"
    yield f"enum {{ {', '.join(f'FN_{name}' for name in names)}, HOOK_COUNT }};"
    yield f"static const uint16_t hooks_by_name[] = {{ {', '.join(f'FN_{name}' for name in sorted(wrapped))} }};"


def generate(folder: Path) -> Path:
    """Writes protocol.h and wrappers.c, and gives the latter."""
    (folder / "protocol.h").write_text("\n".join(_protocol_h()) + "\n")
    (folder / "wrappers.c").write_text("\n".join(_wrappers_c()) + "\n")
    return folder / "wrappers.c"
