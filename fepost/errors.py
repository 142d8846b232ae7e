"""The one exception that bad input raises, and help in wording its messages."""

from collections.abc import Sequence
from os import PathLike


class FepostError(Exception):
    """Input that fepost cannot use. The message names the file, the place, the cause and the remedy."""

    def __init__(
        self, cause: str, remedy: str = "", *, path: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        place = "" if path is None else f"{path}: " if line is None else f"{path}, line {line}: "
        super().__init__(place + " ".join(_sentence(part) for part in (cause, remedy) if part))


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) or "\n" in text else text + "."


def listing(items: Sequence[str], limit: int = 12) -> str:
    """Items for a message."""
    rest = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest if items else "none"
