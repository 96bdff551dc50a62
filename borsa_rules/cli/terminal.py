"""Prints safely to a terminal: text from documents, warnings and progress bars."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

_PAGES_WITHOUT_BAR = 20


def without_control_codes(text: str) -> str:
    """Replace the control codes that a terminal would obey with U+FFFD. Tabs and line feeds are kept."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def warn(message: str) -> None:
    print(without_control_codes(message), file=sys.stderr)


@contextmanager
def progress_bar(name: str, least_total: int = 0) -> Iterator[Callable[[int, int], None]]:
    """Show a progress bar if standard error is a terminal and the total is more than `least_total`."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(without_control_codes(name)), visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=total > least_total)


def page_progress(name: str) -> AbstractContextManager[Callable[[int, int], None]]:
    """Return a progress bar for reading a file, which appears only if the file is long."""
    return progress_bar(name, _PAGES_WITHOUT_BAR)
