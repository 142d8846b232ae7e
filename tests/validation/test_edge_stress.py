"""The recovered edge stress of an independent solver's results, against published stress concentration factors."""

import numpy as np
import pytest

import fepost
from tests.validation import quarter_plate as plate

RADIUS = 12.35
FAR = 100 * RADIUS

# name: solver, half-width, half-length, thickness, theory, published factor on the gross stress
CASES = {
    "Kirsch 1898": (plate.in_tension, FAR, FAR, 10, "thick", 3.0),
    "thin-plate bending, Okura and Ishikawa Eq. 21": (plate.in_thin_bending, FAR, FAR, 10, "thin", 1.788),
    "Reissner, Okura and Ishikawa Table 3, t = 8.75": (plate.in_thick_bending, FAR, FAR, 8.75, "thick", 1.985),
    "Reissner, Okura and Ishikawa Table 3, t = 35": (plate.in_thick_bending, FAR, FAR, 35, "thick", 2.376),
    "Howland 1930, d/w = 0.2": (plate.in_tension, 5 * RADIUS, 20 * RADIUS, 10, "thick", 3.14),
    "Howland 1930, d/w = 0.5": (plate.in_tension, 2 * RADIUS, 8 * RADIUS, 10, "thick", 4.32),
}


@pytest.mark.parametrize("name", CASES)
def test_the_factor_is_reached_as_the_mesh_is_refined(name):
    solve, half_width, half_length, thickness, theory, published = CASES[name]
    errors, plain_errors = [], []
    for edges in (16, 32, 64):
        model = solve(plate.mesh(edges, RADIUS, half_width, half_length), thickness)
        for recovery, found in (("fit", errors), ("nodal", plain_errors)):
            edge = fepost.edge_stress(model, fepost.find_holes(model), shell=theory, recovery=recovery)
            found.append(np.abs(edge.membrane + edge.bending).max() / published - 1)

    # The published values have three digits, and Table 3's are from a fit that is good to about 0.5 %.
    assert abs(errors[-1]) < 0.01
    assert abs(errors[0]) < 0.04
    assert abs(errors[0]) > abs(errors[1]) > abs(errors[2]) or max(map(abs, errors[1:])) < 0.005
    assert all(plain < error - 0.015 for plain, error in zip(plain_errors, errors, strict=True))
