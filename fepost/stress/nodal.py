"""The plain reading, as a viewer shows it: the cells' values averaged at the nodes on the edge."""

from dataclasses import dataclass

import numpy as np

from fepost.model import ShellModel, StressField
from fepost.stress.patches import Patches
from fepost.stress.rim import POINTS, Rim
from fepost.stress.samples import Samples, placed


@dataclass(frozen=True, eq=False)
class NodalReading:
    rim: Rim
    samples: Samples
    """One for each node of the rim and each cell at it."""
    node: np.ndarray
    """Numbers the samples' nodes."""
    rim_node: np.ndarray
    """The same numbers along the rim, where a ring's first node comes twice."""
    place: np.ndarray
    """(holes, points) places of the edge's points in the rim."""

    @classmethod
    def of(cls, model: ShellModel, rim: Rim, patches: Patches) -> "NodalReading":
        corners = model.corners[patches.cell]
        keys = np.where(corners < 0, -1, patches.arc[:, None] * len(model.points) + corners)
        on_rim, rim_node = np.unique(rim.arc * len(model.points) + rim.node, return_inverse=True)
        row, slot = np.nonzero(np.isin(keys, on_rim))
        samples = placed(rim, patches, row, model.points[corners[row, slot]], slot=slot)
        # The point nearest to each node takes that node's own value, so that the peak is the viewer's.
        place = rim.point_places
        gap = np.abs(rim.angle[np.round(place).astype(int)] - rim.along(rim.angle, place))
        place = np.where(gap <= 1.01 * np.pi / POINTS, np.round(place), place)
        return cls(rim, samples, np.searchsorted(on_rim, keys[row, slot]), rim_node, place)

    def read(self, model: ShellModel, field: StressField) -> np.ndarray:
        """(membrane or bending, holes, points) tangential stress."""
        stress = self.samples.gather(model, field)[0]
        means = (np.bincount(self.node, part[0] - part[1]) / np.bincount(self.node) for part in stress)
        return np.array([self.rim.along(mean[self.rim_node], self.place) for mean in means], np.float32)
