"""Write a table as a palette file, or an indexed texture as a PNG with its palette.

The suffix of FILE gives the format. Whatever that format cannot hold is refused, or named in a warning.
"""

import argparse
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from ..options import points
from ..options.arguments import TRACE_IN

if TYPE_CHECKING:
    from ...replayer.inspection.snapshot import Snapshot
    from ...replayer.inspection.table_files import File

_FORMATS = ("png", "gpl", "pal", "act", "cube", "npy")
_FACES = ("px", "nx", "py", "ny", "pz", "nz")  # in GL's order


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    points.add_point(parser)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--table", metavar="TARGET", help="such as GL_COLOR_TABLE; GL_TEXTURE_2D is the bound texture's palette"
    )
    what.add_argument(
        "--texture", type=_texture, metavar="NAME", help="its number; in a palette format, the palette that it uses"
    )
    what.add_argument("--all", action="store_true", help="every indexed texture and a list of them, into the folder -o")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help=".png, .gpl, .pal, .act, .cube or .npy; - needs --format"
    )
    parser.add_argument("--format", type=str.lower, choices=_FORMATS, help="in place of the suffix of FILE")
    parser.add_argument("--context", type=int, metavar="N", help="look in this context (the current one)")
    parser.add_argument("--unit", type=points.number, metavar="N", help="the texture unit for --table (the active one)")
    images = parser.add_argument_group("for a texture's image")
    images.add_argument("--level", type=points.number, metavar="N", help="the mipmap level (0)")
    images.add_argument("--face", type=str.lower, choices=_FACES, help="of a cube map (all, one below the other)")
    images.add_argument("--flip", action="store_true", help="put the first row at the bottom, not at the top")


def _texture(text: str) -> tuple[int, str]:
    """A name, and perhaps a target, as in 0:GL_TEXTURE_1D."""
    name, _, target = text.partition(":")
    return points.number(name), target


def run(options: argparse.Namespace) -> int:
    from ...replayer.inspection import wording
    from ...replayer.inspection.snapshot import snapshot
    from ..display import progress, terminal
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content
    from ..listings.selecting import parse_table

    if options.all:
        return _extract_all(options)
    format = _format(options)
    _refuse_idle_flags(options, format)
    target = None if options.table is None else parse_table(options.table)
    overwriting.vet([overwriting.Planned("-o", options.output, Content.EXTRACT)], [options.trace])
    with inputs.source(options.trace) as source, progress.of_reading(f"reading {source.name}"):
        state = snapshot(source.read(salvage=True), options.call, options.frame, options.context)
        what, file = (
            _of_texture(state, options, format) if target is None else _of_table(state, target, options, format)
        )
    outputs.write_bytes(options.output, file.data)
    for loss in file.losses:
        terminal.complain(f"warning: {options.output}: {loss}")
    with outputs.talking_beside(options.output):
        terminal.say(f"{options.output}: {what}, {wording.point(state)}")
    return 0


def _extract_all(options: argparse.Namespace) -> int:
    from ...formats.describe import counted
    from ...formats.errors import LutraceError
    from ...replayer.inspection.all_textures import LIST_NAME, Extractor
    from ..display import progress, terminal
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content

    folder = Path(options.output)
    if options.format or options.face or options.unit is not None or options.level is not None:
        raise LutraceError("--all writes every level and face as .png; leave out --format, --level, --face and --unit")
    overwriting.vet_folder("-o", options.output)

    def write(name: str, data: bytes) -> None:
        content = Content.JSON if name == LIST_NAME else Content.EXTRACT
        overwriting.vet([overwriting.Planned("-o", str(folder / name), content)], [options.trace])
        folder.mkdir(parents=True, exist_ok=True)
        outputs.write_bytes(str(folder / name), data)

    extractor = Extractor(write, options.context, options.flip)
    with inputs.source(options.trace) as source, progress.of_reading(f"reading {source.name}"):
        extractor.run(source.read(salvage=True), options.call, options.frame)
    for each in extractor.extracted:
        name = folder / each.files[0] if each.files else "not written"
        terminal.say(f"{name}: {each.title}, {each.form}")
        for loss in each.losses:
            terminal.complain(f"warning: {name if each.files else each.title}: {loss}")
    terminal.say(f"{folder / LIST_NAME}: a list of {counted(len(extractor.extracted), 'image')}")
    return 0


def _format(options: argparse.Namespace) -> str:
    from ...formats.errors import LutraceError

    suffix = PurePath(options.output).suffix.lower().removeprefix(".")
    if options.format is None and suffix not in _FORMATS:
        suffixes = ", ".join(f".{each}" for each in _FORMATS)
        raise LutraceError(f"-o {options.output} names no format; end it in one of {suffixes}, or give --format")
    if suffix in _FORMATS and options.format not in (None, suffix):
        raise LutraceError(f"--format {options.format} contradicts the name {options.output}")
    return str(options.format or suffix)


def _refuse_idle_flags(options: argparse.Namespace, format: str) -> None:
    from ...formats.errors import LutraceError
    from ...replayer.inspection import texture_files

    of_an_image = options.texture is not None and format in texture_files.FORMATS
    if not of_an_image and (options.level is not None or options.face or options.flip):
        raise LutraceError("--level, --face and --flip are for a texture as .png or .npy")
    if options.texture is not None and options.unit is not None:
        raise LutraceError("--unit is for --table; a texture is the same on every unit")


def _of_table(state: "Snapshot", target: int, options: argparse.Namespace, format: str) -> tuple[str, "File"]:
    from ...replayer.inspection import finding, table_files, wording

    found = finding.table(state, target, options.unit)
    what = f"{found.title} in context {found.context.number}, {wording.table_form(found.table)}"
    return what, table_files.render(found.table, found.title, format)


def _of_texture(state: "Snapshot", options: argparse.Namespace, format: str) -> tuple[str, "File"]:
    from ...formats.errors import LutraceError
    from ...formats.gl.targets import CUBE_FACES
    from ...replayer.inspection import finding, table_files, texture_files, wording
    from ..listings.selecting import parse_target

    name, target = options.texture
    found = finding.texture(state, name, parse_target(target) if target else None)
    title, table, context = found.palette
    if format not in texture_files.FORMATS:
        if not table.width:
            raise LutraceError(f"{title} has no entries {wording.point(state)}")
        what = f"{title} in context {context.number}, {wording.table_form(table)}"
        return what, table_files.render(table, title, format)

    images = finding.images(found, options.level or 0, options.face and CUBE_FACES[_FACES.index(options.face)])
    what = f"{found.title} in context {context.number}, {wording.images(images)}"
    if format == "png" and table.width:
        what += f", with {'the shared' if context.shared_palette else 'its own'} palette"
    return what, texture_files.render(images, table, title, found.title, format, options.flip)
