"""An order by position that does not depend on how the mesh is numbered."""

import numpy as np


def by_position(centre: np.ndarray, size: np.ndarray, tie: np.ndarray) -> np.ndarray:
    """Indices by X, then Y, then Z, then size, then `tie`. Values within 2 % of the smallest size count as equal.

    Values are clustered rather than rounded, since rounding would part two that lie either side of a step.
    """
    ranks = []
    for values in (size, *centre.T[::-1]):
        order = np.argsort(values)
        rank = np.empty(len(values), int)
        rank[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > 0.02 * size.min(initial=np.inf))
        ranks.append(rank)
    return np.lexsort((tie, *ranks))
