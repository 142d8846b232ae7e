"""Baptista and Nussbaumer (2014), the built-up member study, EN 1993-1-9 and the rainflow example of ASTM E1049."""

import numpy as np
import pytest

from fepost.fatigue import connections, net_section, rainflow
from fepost.fatigue.connections import BuiltUpSection
from fepost.fatigue.curves import BEARING_FITS, CURVES, JOSI_FIT, NET_SECTION

# The study's Tables 4-8, 4-9 and 4-10: gross stress range, SCF, and the lives in thousands of cycles.
JOSI = [
    (113, 3.95, [569, 355, 620, 581]),
    (90, 3.95, [2167, 5800, 767]),
    (110, 4.11, [255, 303, 1558]),
    (88, 4.11, [2827, 2900, 8520]),
    (110, 4.17, [307, 649, 685, 695, 515]),
    (88, 4.17, [3816, 1518, 2662]),
    (72, 4.17, [3562, 16000]),
    (113, 4.09, [518, 295, 318]),
    (90, 4.09, [1915, 2894, 1000]),
]
GRAF = [(125, 4.21, [372, 1005]), (101, 4.21, [1384]), (195, 4.21, [78]), (156, 4.21, [249]), (140, 4.21, [517])]
RIVETED = [
    (59.2, 4.24, [2401.58, 2849]),
    (55.9, 4.24, [3958.27]),
    (53.5, 4.24, [5250.61]),
    (59.0, 4.29, [1944.67]),
    (57.1, 4.29, [2415.84]),
    (53.4, 4.29, [2415.14]),
]
# Table 5-10: gauge, edge, area, and the SCF by stagger.
TABLE_5_10 = [
    (60.4, 25.3, 2118, [(0, 3.95), (0, 3.80), (12.7, 4.01), (38.1, 4.09), (50.9, 4.20), (76.2, 4.24)]),
    (44.5, 25.3, 1815, [(25.3, 4.08), (50.9, 4.17), (76.2, 4.17), (102, 4.18)]),
    (51.9, 25.3, 1958, [(12.8, 4.00), (38.1, 4.08), (50.9, 4.19), (76.2, 4.19)]),
    (44.5, 38.1, 2299, [(38.1, 3.94), (50.9, 4.00), (76.2, 3.99)]),
    (44.5, 44.5, 2543, [(38.1, 4.04), (50.9, 4.04), (76.2, 4.03)]),
    (44.5, 50.9, 2783, [(38.1, 4.17), (50.9, 4.12), (76.2, 4.11)]),
]
SPLICES = np.array([(stagger, *plate, scf) for *plate, rows in TABLE_5_10 for stagger, scf in rows])
CONNECTION_LENGTH = 12 * 38.1
"""13 rivets at the least stagger. It gives the largest x / L that the study states, 0.156, within 0.002."""


def specimens(table):
    return np.array([(gross * scf, 1000 * life) for gross, scf, lives in table for life in lives]).T


def regression(ranges, lives):
    slope, intercept = np.polyfit(np.log10(ranges), np.log10(lives), 1)
    return intercept, -slope, np.std(np.log10(lives) - intercept - slope * np.log10(ranges), ddof=2)


def test_net_kt_and_the_notch_classes_derived_from_it():
    kt = net_section.net_kt(20, 100)
    assert kt == pytest.approx(2.519, abs=5e-4)
    assert net_section.net_stress(80, 20, 100) == 100
    standard = np.array([125, 140, 160, 180, 200, 225, 250])
    for finish, net_class in (("drilled", 90), ("punched", 71)):
        assert NET_SECTION[finish].life(net_class) == pytest.approx(2e6)
        assert CURVES["notch-" + finish].strength == standard[standard <= net_class * kt].max()


def test_net_kt_follows_howlands_strip():
    # Howland (1930): 3.03, 3.14, 3.36, 3.74 and 4.32 on the gross section. The cubic is a fit, good to 1 %.
    gross = [net_section.net_stress(net_section.net_kt(d, 10), d, 10) for d in range(1, 6)]
    assert gross == pytest.approx([3.03, 3.14, 3.36, 3.74, 4.32], rel=0.01)


def test_roughness_of_a_30_mm_plate():
    assert net_section.roughness_limits(30) == (28, 64)


def test_the_shape_of_en_1993_1_9():
    curve = CURVES["notch-drilled"]
    assert curve.knee_range / curve.strength == pytest.approx(0.737, abs=5e-4)
    assert curve.cut_off_range / curve.knee_range == pytest.approx(0.549, abs=5e-4)
    assert curve.life(450) == pytest.approx(2e6 / 8)
    assert curve.life(0.73 * 225) == np.inf


def test_refit_of_eq_4_6():
    ranges, lives = specimens(JOSI)
    intercept, slope, deviation = regression(ranges, lives)
    assert (len(lives), intercept, slope) == (29, pytest.approx(24.10, abs=0.005), pytest.approx(6.93, abs=0.005))
    assert deviation == pytest.approx(BEARING_FITS["bearing"].deviation, abs=5e-4)
    # The printed constants are rounded, and two of the 31 specimens are not in the table.
    for size in (ranges.min(), ranges.max()):
        mean = BEARING_FITS["bearing"].mean_life(size)
        assert np.log10(mean) == pytest.approx(intercept - slope * np.log10(size), abs=0.03)
        assert CURVES["bearing"].life(size) == pytest.approx(mean / 10 ** (2 * 0.255))


def test_josis_correction_factors_and_curve():
    factors = np.array([3.95, 4.11, 4.17, 4.09]) / connections.UNSTAGGERED_SCF
    assert factors == pytest.approx([1.00, 1.04, 1.06, 1.03], abs=0.006)
    # Eqs. 4-4 and 4-6 are one fit in two stresses; their intercepts are rounded to 0.1.
    assert np.log10(JOSI_FIT.mean_life(100)) == pytest.approx(
        np.log10(BEARING_FITS["bearing"].mean_life(395)), abs=0.05
    )


def test_bearing_overestimates_the_old_riveted_members_and_bearing_aged_does_not():
    ranges, lives = specimens(RIVETED)
    assert len(lives) == 7
    assert np.all(BEARING_FITS["bearing"].mean_life(ranges) > 10 * lives)
    assert all(CURVES["bearing-aged"].life(size) < life for size, life in zip(ranges, lives, strict=True))


def test_refit_of_the_curve_through_all_data():
    ranges, lives = specimens(JOSI + GRAF + RIVETED)
    intercept, slope, deviation = regression(ranges, lives)
    fit = BEARING_FITS["bearing-aged"]
    # The study took its SCFs from Eqs. 5-1 and 5-3 rather than from the tables.
    assert (slope, deviation) == (pytest.approx(fit.slope, abs=0.02), pytest.approx(fit.deviation, abs=0.002))
    # It prints intercepts of 13.8 and, with Eq. 5-2's SCFs, 14.0. The tables give the latter, so 13.8 is safe.
    assert fit.intercept < intercept == pytest.approx(14.0, abs=0.05)


def test_refit_of_eq_5_3():
    stagger, gauge, edge, area, scf = SPLICES.T
    fitted = np.linalg.lstsq(np.c_[area**0, edge**2, gauge, stagger, area], scf)[0]
    base = connections.splice_scf(0, 0, 0, 0)
    used = [base, *(connections.splice_scf(*np.eye(4)[k]) - base for k in (2, 1, 0, 3))]
    assert used == pytest.approx(fitted, rel=0.01)  # the table's dimensions are rounded
    assert len(scf) == 23
    assert abs(connections.splice_scf(stagger, gauge, edge, area) - scf).max() < 0.18


def test_the_stated_range_of_eq_5_3_is_that_of_its_table():
    assert list(connections.SPLICE_RANGES.values()) == [(min(column), max(column)) for column in SPLICES.T[:4]]
    _, gauge, edge, area, _ = SPLICES.T
    assert area / (gauge + 2 * edge) == pytest.approx(connections.SPLICE_THICKNESS, rel=0.005)


def built_up_scf(section):
    ratio, lag = section.area / section.connected_area, section.eccentricity / CONNECTION_LENGTH
    return connections.built_up_scf(38.1, 51.4, ratio, lag)


def test_eq_5_2_for_the_top_chord():
    assert connections.built_up_scf(38.1, 51.4, 2.096, 0.081) == pytest.approx(4.24, abs=0.005)
    assert built_up_scf(BuiltUpSection(356, 9.5, 152, 89, 11.1)) == pytest.approx(4.25, abs=0.015)  # Table 5-9
    assert BuiltUpSection(508, 19, 152, 89, 11.1).eccentricity / CONNECTION_LENGTH == pytest.approx(0.156, abs=0.0025)


def test_eq_5_2_from_dimensions_follows_tables_4_6_and_4_7():
    sections = [BuiltUpSection(depth, t, 152, 89, 11.1) for depth in (254, 356, 508) for t in (9.5, 13, 19)]
    sections += [BuiltUpSection(356, 9.5, 152, leg, t) for leg in (152, 102, 89) for t in (7.9, 9.5, 13, 16, 19)]
    solved = [4.17, 4.27, 4.47, 4.29, 4.46, 4.77, 4.54, 4.81, 5.27]
    solved += [4.98, 4.84, 4.61, 4.52, 4.47, 4.60, 4.45, 4.24, 4.20, 4.14, 4.52, 4.37, 4.17, 4.13, 4.07]
    # Twice the fit's standard error.
    assert [built_up_scf(section) for section in sections] == pytest.approx(solved, abs=2 * 0.058)


@pytest.mark.parametrize(
    ("closed", "expected"),
    [(False, {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}), (True, {3: 1, 4: 1, 7: 1, 9: 1})],
    ids=["rainflow counting", "simplified counting for repeating histories"],
)
def test_the_example_of_astm_e1049(closed, expected):
    cycles = rainflow.count(np.array([[-2.0, 1, -3, 5, -1, 3, -4, 4, -2]]), closed=closed)
    assert {size: cycles.total(1.0 * (cycles.ranges == size))[0] for size in set(cycles.ranges) - {0}} == expected
