"""A progress bar for subcommands that take minutes."""

import sys
from collections.abc import Iterator, Sequence
from typing import TypeVar

import trio

T = TypeVar("T")

_BAR_WIDTH = 30


def progress(label: str, steps: Sequence[T]) -> Iterator[T]:
    """Show a bar on standard error: redrawn on a terminal, and a line for each tenth in a log."""
    started, shown, terminal = trio.current_time(), 0, sys.stderr.isatty()
    for done, step in enumerate(steps, 1):
        yield step
        tenths = 10 * done // len(steps)
        if terminal or tenths > shown:
            shown = tenths
            bar = "#" * (_BAR_WIDTH * done // len(steps))
            left = round((trio.current_time() - started) / done * (len(steps) - done))
            print(
                f"{label} [{bar:.<{_BAR_WIDTH}}] {done}/{len(steps)}, "
                f"{left // 60:2}:{left % 60:02} left",
                end="\r" if terminal and done < len(steps) else "\n",
                file=sys.stderr,
                flush=True,
            )
