"""Dataclasses that describe many cracks at once."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

Values = float | np.ndarray
"""One number for all samples, or an array whose last axis runs over the samples."""


@dataclass(frozen=True, eq=False)
class PerSample:
    def take(self, samples: np.ndarray) -> Self:
        """The same for these samples only, which may repeat."""
        arrays = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray) and value.ndim}
        return replace(self, **{name: value[..., samples] for name, value in arrays.items()})
