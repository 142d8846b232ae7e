"""Whole files, collections, and files that are damaged."""

import contextlib
import gc
import weakref

import meshio
import numpy as np
import pytest
import pyvista as pv

from fepost.errors import FepostError
from fepost.readers.vtk import vtk_files
from tests.readers.vtk import grids
from tests.readers.vtk.grids import assert_holds, plate, read, saved, solved, with_arrays


def names(model):
    return [case.name for case in model.load_cases]


def test_files_are_load_cases_with_names_that_differ(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
    model = read(saved(solved(), tmp_path / "a/run.vtu"), saved(solved(factor=2), tmp_path / "b/run.vtu"))
    assert names(model) == ["a/run", "b/run"]
    assert_holds(model, solved(), case=1, factor=2)
    assert_holds(model, solved(), case=0)


def test_time_steps_of_a_pvd(tmp_path):
    model = read(grids.write_pvd(tmp_path / "run.pvd", [solved(factor=f) for f in (0, 1, -2)]))
    assert names(model) == ["t=0", "t=1", "t=2"] and len(model.files) == 4
    assert_holds(model, solved(), case=2, factor=-2)


def test_time_steps_of_an_xdmf_series(tmp_path, monkeypatch):
    grid = solved()
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("run.xdmf") as writer:
        writer.write_points_cells(np.array(grid.points), [("quad", grid.cell_connectivity.reshape(-1, 4))])
        for time in (0.5, 2.0):
            arrays = {name: [time * np.array(grid[name])] for name in ("stress_top", "stress_bottom")}
            writer.write_data(time, cell_data=arrays)
    monkeypatch.undo()
    model = read(tmp_path / "run.xdmf", thickness=10)
    assert names(model) == ["t=0.5", "t=2"] and model.files[1].name == "run.h5"
    assert_holds(model, grid, case=1, factor=2)


def test_time_steps_of_a_vtkhdf_file(tmp_path):
    import h5py

    grid, path = solved(), tmp_path / "run.vtkhdf"
    with h5py.File(saved(grid, path), "r+") as file:
        steps = file["VTKHDF"].create_group("Steps")
        steps.attrs["NSteps"], steps["Values"], steps["NumberOfParts"] = 2, [1.0, 3.0], [1, 1]
        for name in ("PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets"):
            steps[name] = [0, 0]
        for name, values in grid.cell_data.items():
            del file["VTKHDF/CellData"][name]
            file["VTKHDF/CellData"][name] = np.concatenate([values, values * (1 if name == "thickness" else 3)])
            steps[f"CellDataOffsets/{name}"] = [0, grid.n_cells]
    model = read(path)
    assert names(model) == ["t=1", "t=3"]
    assert_holds(model, grid, case=1, factor=3)


def test_blocks_that_repeat_one_mesh_are_load_cases(tmp_path):
    model = read(saved(pv.MultiBlock({"dead": solved(), "live": solved(factor=2)}), tmp_path / "run.vtm"))
    assert names(model) == ["dead", "live"]
    assert_holds(model, solved(), case=1, factor=2)


@pytest.mark.parametrize("change", ["moved", "fewer", "thicker"])
def test_load_cases_on_different_meshes_are_refused(tmp_path, change):
    other = grids.part(solved(), range(60)) if change == "fewer" else solved()
    other.points[0] += 0.5 * (change == "moved")
    other["thickness"] += change == "thicker"
    model = read(saved(solved(), tmp_path / "a.vtu"), saved(other, tmp_path / "b.vtu"))
    with pytest.raises(FepostError, match=r"b\.vtu: .*different mesh"):
        model.load_cases[1].load()


def test_one_case_is_in_memory_at_a_time_and_the_first_is_read_once(tmp_path, monkeypatch):
    grid, top, bottom = plate()
    for k in range(1, 7):
        with_arrays(grid, {f"stress_top_{k}": k * top, f"stress_bottom_{k}": k * bottom})
    reads, original = [], vtk_files.checked_grid
    monkeypatch.setattr(vtk_files, "checked_grid", lambda *parts: reads.append(parts[0]) or original(*parts))
    model = read(saved(grid, tmp_path / "a.vtu"))
    held = [weakref.ref(case.load().top) for case in model.load_cases]
    gc.collect()
    assert [array() is None for array in held] == [True] * 5 + [False] and len(reads) == 6
    assert_holds(model, solved(), case=3, factor=4)


def test_a_missing_piece_and_a_list_of_itself_are_refused(tmp_path):
    path = grids.write_pvtu(tmp_path / "a.pvtu", [grids.part(solved(), cells) for cells in (range(30), range(30, 64))])
    (tmp_path / "a_1.vtu").unlink()
    with pytest.raises(FepostError, match=r"a_1\.vtu', which is missing"):
        read(path)
    with pytest.raises(FepostError, match="lists itself"):
        read(grids.write_list(tmp_path / "loop.pvd", "Collection", ['<DataSet file="loop.pvd"/>']))


WRITERS = {
    "text.vtu": lambda path: saved(solved(), path, binary=False),
    "packed.vtu": lambda path: saved(solved(), path),
    "poly.vtp": lambda path: saved(solved().extract_surface(algorithm=None), path),
    "text.vtk": lambda path: saved(solved(), path, binary=False),
    "packed.vtk": lambda path: saved(solved(), path),
    "old.vtk": lambda path: grids.write_meshio(path, solved(), file_format="vtk42"),
    "a.vtkhdf": lambda path: saved(solved(), path),
    "a.xdmf": lambda path: grids.write_meshio(path, solved(), data_format="XML"),
    "a.pvd": lambda path: grids.write_pvd(path, [solved()]),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_is_cut_short_is_refused_quietly(tmp_path, capfd, name):
    path = WRITERS[name](tmp_path / name)
    data = path.read_bytes()
    for size in [*np.linspace(0, len(data) - 40, 12).astype(int)]:
        path.write_bytes(data[:size])
        with pytest.raises(FepostError, match=name):
            read(path)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", WRITERS)
def test_damage_gives_a_model_or_a_message(tmp_path, capfd, name):
    path = WRITERS[name](tmp_path / name)
    data, random = path.read_bytes(), np.random.default_rng(1)
    for _ in range(25):
        path.write_bytes(grids.damage(data, random))
        with contextlib.suppress(FepostError):
            assert len(read(path).corners) <= 64
    assert capfd.readouterr() == ("", "")


def test_a_short_array_or_a_stray_node_is_refused(tmp_path):
    path = saved(solved(), tmp_path / "a.vtu", binary=False)
    lines = path.read_text().splitlines()
    for array, change in (("stress_top", ""), ("connectivity", "0 1 2 999 0 1")):
        at = next(k for k, line in enumerate(lines) if f'Name="{array}"' in line) + 1
        path.write_text("\n".join([*lines[:at], change, *lines[at + 1 :]]))
        with pytest.raises(FepostError, match="damaged"):
            read(path)


def test_sizes_that_would_crash_vtk_are_refused(tmp_path):
    path = saved(solved(), tmp_path / "a.vtu")
    path.write_bytes(path.read_bytes().replace(b"AQAAAACAAAAADAAA", b"////fwCAAAAADAAA", 1))
    with pytest.raises(FepostError, match="cannot be unpacked"):
        read(path)
    path = grids.write_meshio(tmp_path / "a.vtk", solved(), file_format="vtk42", binary=False)
    path.write_text(path.read_text().replace("\n4\n", "\n400\n", 1))
    with pytest.raises(FepostError, match="do not add up"):
        read(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_legacy_file_as_an_editor_saves_it(tmp_path, encoding):
    path = saved(solved(), tmp_path / "a.vtk", binary=False)
    path.write_text(path.read_text().rstrip(), encoding, newline="\r\n")
    model = read(path)
    assert_holds(model, solved())
    assert grids.said(model, "may be cut short")
