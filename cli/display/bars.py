"""What progress looks like."""

from collections.abc import Sequence
from datetime import timedelta

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from ...formats.describe import printable

_MOST_ROWS = 9


class Bars:
    def __init__(self) -> None:
        self._console = Console(stderr=True)
        self._live = Live(
            console=self._console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        )
        self._live.start()
        self._console.show_cursor()  # or it would stay hidden after Ctrl-Z or a kill

    def draw(self, rows: Sequence[tuple[str, float | None, str]], seconds: float) -> None:
        """A row is a label, a share and a remark. Without a share, its bar only pulses."""
        width = self._console.width
        grid = Table.grid(padding=(0, 1))
        grid.add_column(no_wrap=True, max_width=width // 2)
        for _ in range(3):
            grid.add_column(no_wrap=True)
        for place, (label, share, remark) in enumerate(rows[:_MOST_ROWS]):
            bar = ProgressBar(1, share or 0, width // 5, pulse=share is None)
            elapsed = "" if place else str(timedelta(seconds=int(seconds)))
            grid.add_row(Text(printable(label)), bar, elapsed, remark)
        self._live.update(grid, refresh=True)

    def erase(self) -> None:
        self._live.stop()
