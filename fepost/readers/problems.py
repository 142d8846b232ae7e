"""What stops a screening, though the mesh can still be read and inspected."""

from collections.abc import Callable

from fepost.errors import FepostError

Refuse = Callable[[FepostError], None]
"""Takes such a problem. It raises it, or else the reader carries on without what the problem concerns."""


class MissingError(FepostError):
    """The files hold no stresses or no thickness, as a bare mesh does."""


def raise_it(problem: FepostError) -> None:
    raise problem
