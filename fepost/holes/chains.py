"""Link a mesh's free sides into chains.

Side s can be walked both ways: walk 2 s goes as its cell's corners do, walk 2 s + 1 against them.
"""

import numpy as np

from fepost.holes.folds import FOLD
from fepost.vectors import cross, dot

_HAIRPIN = np.radians(172)
_MOST_SIDES_AT_A_NODE = 16


def turning(tangent: np.ndarray, void: np.ndarray, next_tangent: np.ndarray, next_void: np.ndarray) -> np.ndarray:
    """The angle by which an edge turns towards the void, within the surface: positive round a hole, 0 round a tube."""
    angle = np.arctan2(
        dot(next_tangent, void) - dot(tangent, next_void), dot(tangent, next_tangent) + dot(void, next_void)
    )
    # Rounding decides the sign of a half turn. It is a crack's tip, since no cell is that sharp.
    return np.where(angle < -_HAIRPIN, np.pi, angle)


def link(nodes: np.ndarray, tangent: np.ndarray, void: np.ndarray) -> np.ndarray:
    """The walk that follows each walk; -1 for none."""
    origin = nodes.ravel()
    leaving = np.argsort(origin, kind="stable")
    meeting = np.bincount(origin)[origin[leaving]]
    following = np.full(len(origin), -1)
    one, other = leaving[meeting == 2].reshape(-1, 2).T
    following[one ^ 1], following[other ^ 1] = other, one

    # Where more sides meet, stay in the plate's plane and take the first free side met through its material.
    busy = leaving[meeting > 2]
    pairs = np.concatenate([np.c_[busy[:-k], busy[k:]] for k in range(1, _MOST_SIDES_AT_A_NODE)])
    pairs = pairs[origin[pairs[:, 0]] == origin[pairs[:, 1]]]
    arrive, leave = np.r_[pairs[:, 0], pairs[:, 1]] ^ 1, np.r_[pairs[:, 1], pairs[:, 0]]
    before, after = ((tangent[w >> 1] * (1 - 2 * (w & 1))[:, None], void[w >> 1]) for w in (arrive, leave))
    flat = np.flatnonzero(dot(cross(*before), cross(*after)) > np.cos(FOLD))
    flat = flat[np.argsort(turning(*before, *after)[flat])]
    best = flat[np.unique(arrive[flat], return_index=True)[1]]
    arrive, leave = arrive[best], leave[best]
    following[arrive] = leave
    following[arrive[following[leave ^ 1] != arrive ^ 1]] = -1
    return following


def in_order(following: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One walk per side, chain after chain and in order along each, and a label for the chain of each."""
    count = len(following)
    walks = np.arange(count)
    # Pointer doubling. The high bits name the chain's last walk (a loop's lowest), the low bits count the steps to it.
    key = np.where(following < 0, walks, walks + count) << 32
    jump = np.where(following < 0, walks, following)
    for power in range(count.bit_length()):
        ahead = key[jump] + (1 << power)
        if not (ahead < key).any():
            break
        key, jump = np.minimum(key, ahead), jump[jump]
    chosen = walks[::2] + (key[1::2] >> 32 < key[::2] >> 32)
    chosen = chosen[np.argsort(-key[chosen])]
    return chosen, key[chosen] >> 32
