"""A PlayStation program for pcsxr that draws one 4-bit sprite through each of two color tables."""

import struct
import sysconfig

ORIGIN = 0x80010000
ZERO, POINTER, PORT, WORD, GPU, DELAY = 0, 8, 9, 10, 11, 12  # registers


def instruction(operation, source, target, immediate):
    return operation << 26 | source << 21 | target << 16 | immediate & 0xFFFF


def commands():
    """Pairs of a GPU port's offset and a word for it: first the set-up, then one frame for each buffer."""
    control = [0, 0x06C60260, 0x07040010, 0x08000001, 0x03000000]
    tables = [(i + 1) * 2 - 1 | 1 << 10 for i in range(16)], [1 | (i * 2) << 5 | (31 - i) << 10 for i in range(16)]
    texels = [0x3210, 0x7654, 0xBA98, 0xFEDC] * 64
    uploads = []
    for x, y, width, halfwords in ((0, 480, 16, tables[0]), (0, 481, 16, tables[1]), (640, 0, 8, texels)):
        words = struct.unpack(f"<{len(halfwords) // 2}I", struct.pack(f"<{len(halfwords)}H", *halfwords))
        uploads += [0xA0000000, y << 16 | x, len(halfwords) // width << 16 | width, *words]
    frames = []
    for top in (0, 240):
        drawing = [
            0xE3000000 | top << 10,
            0xE400013F | (top + 239) << 10,
            0xE5000000 | top << 11,
            0xE100040A,
            0xE200039C,
        ]
        for table in (0, 1):
            drawing += [0x65808080, 40 << 16 | 30 + 120 * table, (480 + table) << 22, 64 << 16 | 64]
        frames += [*((0, word) for word in drawing), (4, 0x05000000 | top << 10)]
    return [*((4, word) for word in control), *((0, word) for word in uploads)], frames


def executable():
    """A loop that feeds the list after it to the GPU, with pauses, and starts the frames over at its end."""
    setup, frames = commands()
    table = 0x100
    code = [
        instruction(0x0F, ZERO, GPU, 0x1F80),  # lui
        instruction(0x0F, ZERO, POINTER, ORIGIN >> 16),
        instruction(0x09, POINTER, POINTER, table),  # addiu
        instruction(0x23, POINTER, PORT, 0),  # lw; the loop begins here
        instruction(0x23, POINTER, WORD, 4),
        instruction(0x09, ZERO, DELAY, 4000),
        PORT << 21 | GPU << 16 | PORT << 11 | 0x21,  # addu
        instruction(0x2B, PORT, WORD, 0x1810),  # sw
        instruction(0x05, DELAY, ZERO, -1),  # bne, onto itself
        instruction(0x09, DELAY, DELAY, -1),
        instruction(0x23, POINTER, PORT, 8),
        instruction(0x09, POINTER, POINTER, 8),
        instruction(0x01, PORT, 1, -10),  # bgez
        0,
        instruction(0x04, ZERO, ZERO, -12),  # beq
        instruction(0x09, POINTER, POINTER, -8 * len(frames)),
    ]
    body = struct.pack(f"<{len(code)}I", *code).ljust(table, b"\0")
    body += b"".join(struct.pack("<2I", *pair) for pair in setup + frames) + b"\xff" * 4
    body = body.ljust(-(-len(body) // 2048) * 2048, b"\0")
    return struct.pack("<16sI4x2I16xI", b"PS-X EXE", ORIGIN, ORIGIN, len(body), 0x801FFF00).ljust(2048, b"\0") + body


def install(home):
    """Writes the program and pcsxr's settings into a home folder, and gives the program's path."""
    plugins = {
        "Gpu": "peopsxgl",
        "Spu": "DFSound",
        "Cdr": "DFCdrom",
        "Sio1": "BladeSio1",
        "Pad1": "DFInput",
        "Pad2": "DFInput",
    }
    settings = {name: f"lib{plugin}.so" for name, plugin in plugins.items()}
    settings |= {"PluginsDir": f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/psemu/", "BiosDir": f"{home}/"}
    settings |= {
        "Bios": "HLE",
        "Net": "Disabled",
        "Cpu": 1,
        "PsxAuto": 1,
        "Mcd1": home / "1.mcd",
        "Mcd2": home / "2.mcd",
    }
    (home / ".pcsxr").mkdir(exist_ok=True)
    (home / ".pcsxr" / "pcsxr.cfg").write_text("".join(f"{name} = {value}\n" for name, value in settings.items()))
    (home / "sprites.exe").write_bytes(executable())
    return home / "sprites.exe"
