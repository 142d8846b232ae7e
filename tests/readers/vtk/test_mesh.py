"""Cell types, and meshes that come in pieces."""

import numpy as np
import pytest
import pyvista as pv

from fepost.errors import FepostError
from fepost.flags import WARNING
from fepost.holes import find_holes
from fepost.settings import Settings
from tests.readers.vtk import grids
from tests.readers.vtk.grids import (
    SAMPLES,
    assert_holds,
    free_sides,
    part,
    read,
    read_mesh,
    said,
    saved,
    solved,
    unshared,
)


def kinds(model):
    return sorted(find_holes(model, Settings()).kind.tolist())


def mesh_of(path, cells):
    """Cells as (type, points), on a grid of 3 x 3 x 2 points."""
    points = 10.0 * np.array([(i, j, k) for k in range(2) for j in range(3) for i in range(3)])
    flat = np.concatenate([[len(nodes), *nodes] for _, nodes in cells])
    grid = pv.UnstructuredGrid(flat, np.array([kind for kind, _ in cells], np.uint8), points)
    grid.cell_data["thickness"] = 2.0 + np.arange(len(cells))
    return read_mesh(saved(grid, path / "a.vtu"))[0]


def test_shells_are_kept_and_the_rest_is_counted(tmp_path):
    cells = [(3, [0, 9]), (28, [0, 2, 8, 6, 1, 5, 7, 3, 4]), (22, [9, 11, 17, 10, 14, 13]), (8, [12, 13, 15, 16])]
    model = mesh_of(tmp_path, [*cells, (10, [0, 1, 3, 9]), (1, [4]), (7, [13, 17, 16])])
    assert model.corners.tolist() == [[0, 2, 8, 6], [9, 11, 17, -1], [12, 13, 16, 15], [13, 17, 16, -1]]
    assert model.midsides[:3].tolist() == [[1, 5, 7, 3], [10, 14, 13, -1], [-1] * 4]
    assert model.element_ids.tolist() == [1, 2, 3, 6] and model.thickness.tolist() == [3, 4, 5, 8]
    assert model.set_aside == {"beam": 1, "solid": 1, "other": 1} and model.attached_nodes.tolist() == [0, 1, 3, 9]
    assert any(note.startswith(WARNING) and "solid" in note for note in model.notes)


def test_collapsed_quads_are_triangles(tmp_path):
    model = mesh_of(tmp_path, [(23, [0, 2, 2, 8, 1, 2, 5, 4]), (9, [9, 10, 13, 9]), (9, [0, 0, 3, 3])])
    assert model.corners.tolist() == [[0, 2, 8, -1], [9, 10, 13, -1]]
    assert model.midsides[0].tolist() == [1, 5, 4, -1] and said(model, "without area")


def test_polygons_and_solids_alone_are_refused(tmp_path):
    with pytest.raises(FepostError, match=r"Cell 1 .*Triangulate"):
        mesh_of(tmp_path, [(9, [0, 1, 4, 3]), (7, [1, 2, 5, 8, 4])])
    with pytest.raises(FepostError, match=r"no shell elements \(1 solid"):
        mesh_of(tmp_path, [(10, [0, 1, 3, 9])])


def test_polydata_with_lines_before_its_polygons(tmp_path):
    grid = solved()
    poly = pv.PolyData(grid.points, faces=grid.cells, lines=[2, 0, 1])
    for name, values in grid.cell_data.items():
        poly.cell_data[name] = np.concatenate([values[:1] * 0, values])
    assert_holds(read(saved(poly, tmp_path / "a.vtp")), grid)


def test_a_repeated_cell_counts_once_and_a_stacked_one_is_not_assessed(tmp_path):
    grid, cells = solved(), [*range(64), 3, 9]
    twice = pv.UnstructuredGrid({9: grid.cell_connectivity.reshape(-1, 4)[cells]}, grid.points)
    grids.with_arrays(twice, {name: values[cells] for name, values in grid.cell_data.items()})
    twice["stress_top"][-1] *= 2
    model = read(saved(twice, tmp_path / "a.vtu"))
    assert_holds(model, grid)
    assert kinds(model) == ["hole"] and [cells.tolist() for cells in model.unassessable.values()] == [[9]]


@pytest.mark.parametrize("averaged", [False, True])
def test_cells_with_points_of_their_own_are_merged(tmp_path, averaged):
    grid = solved(grids.TILT)
    loose = unshared(grid.cell_data_to_point_data()) if averaged else unshared(grid).cell_data_to_point_data()
    loose.points += np.random.default_rng(0).normal(0, 1e-9, loose.points.shape)
    model = read(saved(loose, tmp_path / "a.vtu"))
    assert len(model.points) == grid.n_points and kinds(model) == ["hole"] and said(model, "closes any crack")
    assert model.load_cases[0].load().location == ("node" if averaged else "corner")
    if not averaged:
        assert_holds(model, grid)


def test_a_collapsed_quad_with_points_of_its_own(tmp_path):
    mesh_of(tmp_path, [(9, [0, 1, 4, 3]), (9, [1, 2, 4, 4])])
    model = read_mesh(saved(unshared(pv.read(tmp_path / "a.vtu")), tmp_path / "b.vtu"))[0]
    assert len(model.points) == 5 and free_sides(model) == 5 and model.corners[1, 3] == -1


@pytest.fixture(scope="module")
def cracked():
    return pv.read(SAMPLES / "stop_holes.vtu")


def test_a_crack_that_merging_closed_is_found_from_the_stresses(tmp_path, cracked):
    model = read(saved(unshared(cracked), tmp_path / "a.vtu"))
    assert kinds(model) == ["stop-hole"] * 2 and len(model.points) == cracked.n_points
    assert said(model, "opened again as a crack")


def test_a_crack_with_a_gap_gets_no_second_one(tmp_path, cracked):
    loose, centres = unshared(cracked), cracked.cell_centers().points
    model = read(SAMPLES / "stop_holes.vtu")
    on_crack = np.isin(cracked.cell_connectivity, find_holes(model, Settings()).cracks.nodes)
    towards_cell = np.repeat(centres[:, 1], np.diff(cracked.cell_offsets)) - loose.points[:, 1]
    loose.points[on_crack, 1] += 0.005 * np.sign(towards_cell[on_crack])
    model = read(saved(loose, tmp_path / "a.vtu"))
    assert kinds(model) == ["stop-hole"] * 2 and not said(model, "opened again")


def test_the_girder_s_crack_is_found_and_its_bolt_holes_stay_plain(tmp_path):
    paths = [saved(unshared(pv.read(path)), tmp_path / path.name) for path in sorted(SAMPLES.glob("girder/*.vtu"))]
    assert kinds(read(*paths)) == ["hole"] * 4 + ["stop-hole"] * 2


@pytest.mark.parametrize("witness", ["node_id", "U"])
def test_node_numbers_or_displacements_keep_a_crack_without_any_stress(tmp_path, cracked, witness):
    mesh = pv.UnstructuredGrid(cracked.cells, cracked.celltypes, cracked.points)
    mesh.point_data[witness] = np.arange(mesh.n_points) if witness == "node_id" else mesh.points.cumsum(axis=0)
    model = read_mesh(saved(unshared(mesh), tmp_path / "a.vtu"))[0]
    assert len(model.points) == mesh.n_points and said(model, "keeps cracks open")


@pytest.mark.parametrize("axis", [0, 1])
def test_pieces_are_joined_and_a_crack_across_or_along_their_border_stays_open(tmp_path, cracked, axis):
    whole = read(SAMPLES / "stop_holes.vtu")
    side = cracked.cell_centers().points[:, axis] > find_holes(whole, Settings()).centre.mean(axis=0)[axis]
    model = read(grids.write_pvtu(tmp_path / "a.pvtu", [part(cracked, side), part(cracked, ~side)]))
    assert free_sides(model) == free_sides(whole) and kinds(model) == ["stop-hole"] * 2


def test_ghost_cells_are_dropped(tmp_path):
    grid, pieces = solved(), []
    for cells, ghosts in ((range(48), range(32, 48)), (range(16, 64), range(16, 32))):
        pieces.append(part(grid, cells))
        pieces[-1]["stress_top"][np.isin(cells, ghosts)] = 0
        pieces[-1].cell_data["vtkGhostType"] = np.isin(cells, ghosts).astype(np.uint8)
    model = read(grids.write_pvtu(tmp_path / "a.pvtu", pieces))
    assert_holds(model, grid)
    assert free_sides(model) == 32 and not model.unassessable


def test_pieces_within_one_file_are_joined(tmp_path):
    texts = [saved(part(solved(), c), tmp_path / "a.vtu", binary=False).read_text() for c in (range(20), range(20, 64))]
    second = texts[1][texts[1].index("<Piece") : texts[1].index("</Piece>")]
    (tmp_path / "a.vtu").write_text(texts[0].replace("</Piece>", f"</Piece>{second}</Piece>"))
    model = read(tmp_path / "a.vtu")
    assert_holds(model, solved())
    assert free_sides(model) == 32


@pytest.mark.parametrize("suffix", [".vtm", ".vtkhdf"])
def test_blocks_keep_their_names_and_their_own_thickness(tmp_path, suffix):
    blocks = {"web": part(solved(), range(20)), "flange": part(solved(), range(20, 64))}
    for block, thickness in zip(blocks.values(), (8.0, 20.0), strict=True):
        del block.cell_data["thickness"]
        (block.field_data if suffix == ".vtm" else block.cell_data)["thickness"] = thickness
    model = read(saved(pv.MultiBlock(blocks), tmp_path / f"a{suffix}"))
    assert_holds(model, solved())
    assert free_sides(model) == 32
    assert {name: set(model.thickness[cells]) for name, cells in model.instances.items()} == {
        "web": {8},
        "flange": {20},
    }
