"""Trace items as records, the maps that both file forms consist of."""

from ..trace import FORMAT_VERSION, Argument, Call, Context, Extra, Header, Offset, Room
from .decoding import Record


def encode_header(header: Header, version: int = FORMAT_VERSION) -> Record:
    record = {"lutrace": version} | _encode_setting(header)
    flags = {name: getattr(header, name) or None for name in ("probed", "drawn", "uses", "captured")}
    return _present(record | flags, header.extra)


def encode_context(context: Context) -> Record:
    record = {"context": context.number, "label": context.label, "shares": context.shares}
    return _present(record | _encode_setting(context), context.extra)


def _encode_setting(owner: Header | Context) -> Record:
    record: Record = {}
    if driver := owner.driver:
        names = {
            "vendor": driver.vendor or None,
            "renderer": driver.renderer or None,
            "version": driver.version or None,
        }
        lists = {"extensions": driver.extensions, "emulated": driver.emulated or None}
        record["driver"] = _present(names | lists, driver.extra)
    if surface := owner.framebuffer:
        size = {"width": surface.width, "height": surface.height, "bits": surface.bits}
        record["framebuffer"] = _present(size, surface.extra)
    return record


def encode_call(call: Call) -> Record:
    """A call with numbers for enums and with bytes as they are."""
    record = {
        "call": call.name,
        "args": [arg if type(arg) is int else _encode_argument(arg) for arg in call.args],
        "added": call.added,
        "pending": call.pending,
        "source": call.source,
        "error": call.error,
        "out": call.out,
        "ret": call.ret,
        "crash": call.crash,
    }
    return _present(record, call.extra)


def _encode_argument(arg: Argument) -> object:
    if isinstance(arg, Offset):
        return {"offset": arg.offset}
    if isinstance(arg, Room):
        return {"out": arg.size}
    return arg


def _present(record: Record, extra: Extra) -> Record:
    present = {key: value for key, value in record.items() if value is not None}
    return present | extra if extra else present
