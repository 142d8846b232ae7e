"""The locator: every round hole of a shell mesh.

outline (free sides in order) -> candidates (circles in it) -> rims (their arcs and gaps) -> selection (which are holes)
-> faces and cracks -> openings (what is left); filled and lined list the holes that have no free edge.
`locate` runs these in turn.
"""

from fepost.holes.locate import find_holes
from fepost.holes.obstacles import clearance
from fepost.holes.types import Holes, Opening

__all__ = ["Holes", "Opening", "clearance", "find_holes"]
