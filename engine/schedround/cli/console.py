"""Notes, complaints and live progress, all on standard error."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from schedround.model.errors import InputError
from schedround.model.result import Progress
from schedround.model.text import figure, percent, printable


def note(text: str, label: str = "note") -> None:
    """Say one line."""
    print(f"{label}: {printable(text)}", file=sys.stderr, flush=True)


def reason(error: BaseException) -> str:
    """What went wrong, in one line."""
    if isinstance(error, MemoryError):
        return "there is not enough memory for this instance"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}".rstrip(": ")


def complain(error: BaseException) -> None:
    """Report an error without its traceback."""
    note(reason(error), "error")


class Status:
    """A line that shows on a terminal once work has taken a second. Call it with text, or with a solve's Progress."""

    def __init__(self) -> None:
        self._text, self._began, self._told = "", time.monotonic(), False

    def __call__(self, news: Progress | str) -> None:
        if isinstance(news, str):
            self._text = printable(news)
        elif news.stage != "compiling":
            gap = f", gap {percent(news.gap)}" if news.gap < math.inf else ""
            self._text = f"{news.stage}: value {figure(news.value)}, bound {figure(news.lower_bound)}{gap}"
        elif not self._told:
            self._told = True
            note("compiling the solver, which takes some seconds; it is kept wherever a cache folder is writable")

    def line(self) -> str:
        """The text, after the seconds so far."""
        return f"{time.monotonic() - self._began:5.1f} s  {self._text}"


@contextmanager
def showing_status() -> Iterator[Status]:
    """Keep a Status on the terminal, if there is one, and clear it at the end."""
    status, finished = Status(), threading.Event()
    thread = threading.Thread(target=_show, args=(status.line, finished), daemon=True)
    thread.start()
    try:
        yield status
    finally:
        finished.set()
        thread.join()


def _show(line: Callable[[], str], finished: threading.Event) -> None:
    if not sys.stderr.isatty() or finished.wait(1):
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    def text() -> Text:
        return Text(line(), no_wrap=True, overflow="ellipsis")

    with Live(get_renderable=text, console=Console(stderr=True), transient=True, redirect_stdout=False):
        finished.wait()
