"""The bytes of a buffer object. Only those that were written take memory."""

_PAGE = 1 << 16
_LARGEST_FRAME = 1 << 23
_ZEROS = bytes(_PAGE)


class Pages:
    """So many bytes, zero until they are written. Pages are replaced whole, so that parts can share them."""

    def __init__(self, size: int = 0) -> None:
        self._size = size
        self._first = 0  # where the first byte lies in page 0
        self._pages: dict[int, bytes] = {}
        self._latest = 0, b""  # a large write and its start: a film's frame is read just as it was written

    def __len__(self) -> int:
        return self._size

    def __bytes__(self) -> bytes:
        return self[:]

    def __getitem__(self, span: slice) -> bytes:
        start, stop, _ = span.indices(self._size)
        if self._is_latest(start, stop):
            return self._latest[1]
        pieces = self._pieces(start, stop)
        return b"".join(memoryview(self._pages.get(number, _ZEROS))[first:end] for number, first, end in pieces)

    @property
    def held(self) -> int:
        """How many bytes of memory it takes, at most."""
        return len(self._pages) * _PAGE + len(self._latest[1])

    def part(self, start: int, stop: int) -> "Pages":
        """Those bytes as they are now, without a copy."""
        part = Pages(stop - start)
        skipped, part._first = divmod(self._first + start, _PAGE)
        last = (self._first + stop) // _PAGE
        part._pages = {number - skipped: page for number, page in self._pages.items() if skipped <= number <= last}
        if self._is_latest(start, stop):
            part._latest = 0, self._latest[1]
        return part

    def write(self, start: int, data: bytes | bytearray) -> None:
        rest = memoryview(data)
        for number, first, end in self._pieces(start, start + len(data)):
            old = memoryview(self._pages.get(number, _ZEROS))
            length = min(self._first + self._size - number * _PAGE, _PAGE)
            self._replace(number, b"".join((old[:first], rest[: end - first], old[end:length])))
            rest = rest[end - first :]
        if isinstance(data, bytes) and _PAGE <= len(data) <= _LARGEST_FRAME:
            self._latest = start, data

    def clear(self, start: int, stop: int) -> None:
        for number, first, end in self._pieces(start, stop):
            if old := self._pages.get(number):
                self._replace(number, old[:first] + _ZEROS[first:end] + old[end:])

    def _is_latest(self, start: int, stop: int) -> bool:
        return start == self._latest[0] and stop - start == len(self._latest[1])

    def _replace(self, number: int, page: bytes) -> None:
        self._latest = 0, b""
        if _ZEROS.startswith(page):
            self._pages.pop(number, None)
        else:
            self._pages[number] = page

    def _pieces(self, start: int, stop: int) -> list[tuple[int, int, int]]:
        """Each page that a span touches, and the span within it."""
        start, stop = start + self._first, stop + self._first
        return [
            (number, max(start - number * _PAGE, 0), min(stop - number * _PAGE, _PAGE))
            for number in range(start // _PAGE, (stop + _PAGE - 1) // _PAGE)
        ]
