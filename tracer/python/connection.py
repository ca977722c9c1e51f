"""The socket to the host, and the messages on it. The host describes those first, so nothing here repeats them."""

from __future__ import annotations

import json
import socket
import struct
from types import SimpleNamespace


def connect(host: str) -> socket.socket:
    secret, kind, address = host.split(":", 2)
    connection = socket.socket(socket.AF_INET if kind == "tcp" else socket.AF_UNIX)
    connection.connect(("127.0.0.1", int(address)) if kind == "tcp" else address)
    if kind == "tcp":
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.sendall(secret.encode())
    return connection


class Connection:
    def __init__(self, opened: socket.socket) -> None:
        self.socket = opened
        text = self._receive(int.from_bytes(self._receive(4), "little"))
        self.protocol = json.loads(text, object_hook=lambda fields: SimpleNamespace(**fields))
        outgoing = self.protocol.from_program.messages
        self._outgoing = {message.name: (kind, message.fields) for kind, message in enumerate(outgoing, 1)}

    def send(self, name: str, body: bytes = b"", **fields: int) -> None:
        """Fields that are not given are 0."""
        kind, names = self._outgoing[name]
        header = struct.pack(f"<{2 + len(names)}I", kind, len(body), *(fields.get(each, 0) for each in names))
        self.socket.sendall(header.ljust(4 * self.protocol.from_program.words, b"\0") + body)

    def receive(self) -> tuple[str, SimpleNamespace, bytearray]:
        """A message's name, its fields and its body."""
        incoming = self.protocol.from_host
        kind, size, *values = struct.unpack(f"<{incoming.words}I", self._receive(4 * incoming.words))
        message = incoming.messages[kind - 1]
        fields = {name: values[place] for place, name in enumerate(message.fields)}
        return message.name, SimpleNamespace(**fields), self._receive(size)

    def _receive(self, size: int) -> bytearray:
        data, got = bytearray(size), 0
        while got < size:
            if not (count := self.socket.recv_into(memoryview(data)[got:])):
                raise ConnectionError
            got += count
        return data
