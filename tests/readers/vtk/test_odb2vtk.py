"""Files laid out as ODB2VTK writes them, alone and beside their deck."""

from pathlib import Path

import numpy as np
import pytest
import pyvista as pv

from fepost.errors import FepostError
from fepost.model import Theory
from tests.readers.abaqus.jobs import Job
from tests.readers.vtk import grids
from tests.readers.vtk.grids import FLAT, TILT, assert_holds, read, said, saved, solved, with_arrays, write_odb2vtk

PUBLIC = Path(__file__).parents[4] / "shared/public/Arris-Composites+ODB2VTK/2d_planar_Step-1_1.vtu"


def as_row(axes):
    return axes[:, :, 0]


def as_zeros(axes):
    return 0 * axes[:, 0]


@pytest.mark.parametrize("turn", [FLAT, TILT])
@pytest.mark.parametrize(
    ("direction", "orientation"),
    [(None, None), (None, as_row), (None, as_zeros), ((2, 1, 0), None), ((2, 1, 0), as_row)],
)
def test_local_axes_become_global(tmp_path, turn, direction, orientation):
    path = write_odb2vtk(tmp_path / "a.vtu", solved(turn), direction, orientation)
    assert_holds(read(path, thickness=10), solved(turn))


def test_an_orientation_that_fits_no_reading_is_refused(tmp_path):
    path = write_odb2vtk(tmp_path / "a.vtu", solved(TILT), orientation=lambda axes: axes[:, 2])
    with pytest.raises(FepostError, match="does not lie in the shell's surface"):
        read(path, thickness=10)
    assert_holds(read(path, thickness=10, axes="abaqus"), solved(TILT))


def test_zeros_are_missing_data_unless_the_whole_frame_is_unloaded(tmp_path):
    grid = solved()
    grid["stress_top"][7] = grid["stress_bottom"][7] = 0
    paths = write_odb2vtk(tmp_path / "0.vtu", solved(factor=0)), write_odb2vtk(tmp_path / "1.vtu", grid)
    model = read(*paths, thickness=10)
    assert not grids.faces(model, 0).any()
    assert np.flatnonzero(np.isnan(grids.faces(model, 1)).any(axis=(0, 2))).tolist() == [7]


@pytest.fixture
def deck(tmp_path):
    return Job.of(read(saved(solved(TILT), tmp_path / "plain.vtu"))).write_deck(tmp_path)


def test_the_deck_gives_thickness_sets_numbers_and_element_types(tmp_path, deck):
    grid = solved(TILT)
    order = np.random.default_rng(0).permutation(grid.n_cells)
    shuffled = pv.UnstructuredGrid({9: np.roll(grid.cell_connectivity.reshape(-1, 4)[order], 1, axis=1)}, grid.points)
    with_arrays(shuffled, {name: grid[name][order] for name in ("stress_top", "stress_bottom")})
    model = read(write_odb2vtk(tmp_path / "a.vtu", shuffled), deck)
    assert_holds(model, grid)
    assert set(model.thickness) == {10} and set(model.theory) == {Theory.THICK} and model.element_ids[0] == 101
    assert list(model.instances) == ["Girder-1"] and model.sets and deck in model.files


@pytest.mark.parametrize("location", ["cell", "point"])
def test_cells_of_the_deck_without_results_are_unknown(tmp_path, deck, location):
    some = grids.part(solved(TILT), range(40))
    model = read(deck, saved(some if location == "cell" else some.cell_data_to_point_data(), tmp_path / "a.vtu"))
    assert np.isnan(grids.faces(model)).any(axis=(0, 2)).tolist() == [False] * 40 + [True] * 24
    assert said(model, "leave out 24")


def test_the_deck_of_another_job_is_refused(tmp_path, deck):
    with pytest.raises(FepostError, match=r"not in job\.inp"):
        read(deck, write_odb2vtk(tmp_path / "a.vtu", solved()))


def test_plane_stress_needs_no_second_face_and_plane_strain_is_refused(tmp_path):
    grid, top, _ = grids.plate()
    model = read(saved(with_arrays(grid, {"S_Centroid": top[:, :4]}, ["S11", "S22", "S33", "S12"]), tmp_path / "a.vtu"))
    assert set(model.theory) == {Theory.PLANE_STRESS}
    np.testing.assert_allclose(grids.faces(model), [top, top], atol=1e-9)
    grid["S_Centroid"][:, 2] = 0.3 * (top[:, 0] + top[:, 1])
    with pytest.raises(FepostError, match="Plane strain"):
        read(saved(grid, tmp_path / "a.vtu"))


@pytest.mark.skipif(not PUBLIC.exists(), reason="needs a file that ODB2VTK wrote")
def test_a_real_planar_file():
    model = read(PUBLIC, thickness=2)
    np.testing.assert_allclose(grids.faces(model)[0, :, :4], pv.read(PUBLIC)["S_Centroid"], atol=1e-3)
