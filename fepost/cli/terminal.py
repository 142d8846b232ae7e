"""The terminal: one console, and progress on long work."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

from fepost.progress import Progress, silent


def console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is, never as markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, where that is a terminal. It is gone when the work ends."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        yield silent
        return
    from rich import progress

    label = progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(
        progress.SpinnerColumn(), label, progress.BarColumn(), progress.TimeElapsedColumn(),
        console=errors, transient=True,
    ) as bar:  # fmt: skip
        task = bar.add_task("Starting", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total or 1)
