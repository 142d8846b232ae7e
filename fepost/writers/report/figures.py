"""Numbers as the report prints them: enough digits for a hand check, in any units."""

import math
from collections.abc import Sequence


def figure(value: float | None, like: float | None = None, digits: int = 4) -> str:
    """`value` to as many decimals as give `like`, or itself, this many digits. Millions are written e6, as typed."""
    if value is None:
        return "–"
    if math.isinf(value):
        return "∞"
    size = abs(like or value)
    if size == 0:
        return "0"
    magnitude = math.floor(math.log10(size) + 1e-9)
    power = 0 if -4 <= magnitude < 6 else magnitude // 3 * 3
    text = f"{value / 10.0**power:z.{max(digits - 1 - magnitude + power, 0)}f}"
    return f"{text}e{power}" if power and float(text) else text


def count(value: float | None, endless: str = "endless") -> str:
    """Cycles or years, to four digits."""
    if value == math.inf:
        return endless
    return f"{float(f'{value:.4g}'):,.0f}" if value is not None and 1000 <= value < 1e9 else figure(value)


def percent(value: float | None) -> str:
    return "–" if value is None else f"{100 * value:.1f}"


def point(position: Sequence[float], size: float) -> str:
    """Coordinates, fine enough to find something of this size."""
    decimals = max(1 - math.floor(math.log10(size or 1)), 0)
    return ", ".join(f"{x:z.{decimals}f}" for x in position)
