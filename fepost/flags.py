"""Warnings. Those that attach to single holes are flags, each defined beside the code that raises it."""

from dataclasses import dataclass

import numpy as np

WARNING = "Warning: "
"""Starts a note on the whole run that users must not overlook; every output sets such notes apart."""


@dataclass(frozen=True)
class Flag:
    """A warning: its code in the outputs, what it means in plain words, and what to do about it."""

    code: str
    meaning: str
    advice: str


Flags = dict[Flag, np.ndarray]
"""For each flag, one boolean per hole."""
