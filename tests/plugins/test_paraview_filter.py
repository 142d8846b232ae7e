"""The filter Hole Fatigue Utilisation, in real ParaView."""

import json

import numpy as np
import pytest
import pyvista as pv

from fepost.cli import main
from tests.plates import write_plate
from tests.viewing.results import in_paraview, needs_paraview

pytestmark = needs_paraview

TOP, BOTTOM = "Seite 'A', außen", "Seite B"
SCRIPT = f"""
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
simple.LoadPlugin("fepost-paraview.xml", ns=globals())

def values(step, where, name="utilisation"):
    data = servermanager.Fetch(step)
    return vtk_to_numpy(data.GetAttributes(where).GetArray(name)).tolist() if data.GetNumberOfCells() else []

step = HoleFatigueUtilisation(Input=simple.OpenDataFile("low.vtu"))
found["no yield stress"] = values(step, 1)
step.YieldStress = 355
found["plain"], found["map"] = values(step, 1), values(step, 1, "utilisation_map")
step.StressRatio = "half"
found["after an error"] = values(step, 1)

surfaces = [simple.ExtractSurface(Input=simple.OpenDataFile(name)) for name in ("a.vtu", "b.vtu")]
states = [simple.GroupDatasets(Input=surface) for surface in surfaces]
step = HoleFatigueUtilisation(Input=states, YieldStress=50, Units="in-ksi", ShellTheory="thick", Thickness=0.5)
step.StressRatio, step.PartialFactor, step.Output = "0.2", 1.15, "Markers"
step.TopArray, step.BottomArray = ["CELLS", {TOP!a}], ["CELLS", {BOTTOM!a}]
found["every property"] = values(step, 0)
"""


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    write_plate(folder / "low.vtu", (50.0, 130.0), bending=20.0)
    for name, tension in (("a.vtu", (2.0, 1.0)), ("b.vtu", (12.0, 19.0))):
        grid = pv.read(write_plate(folder / name, tension, bending=tension[0], radius=0.5))
        del grid.cell_data["thickness"]
        grid.cell_data.VTKObject.GetArray("stress_top").SetName(TOP)
        grid.cell_data.VTKObject.GetArray("stress_bottom").SetName(BOTTOM)
        grid.save(folder / name)
    assert main(["paraview-plugin", "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def filtered(scratch):
    return in_paraview(SCRIPT, scratch)


def test_its_utilisation_equals_the_command_s(scratch, filtered):
    assert main(["screen", str(scratch / "low.vtu"), "--yield-stress=355", "--no-report", f"--out={scratch}/one"]) == 0
    mesh = pv.read(scratch / "one" / "utilisation.vtu")
    assert np.nanmax(mesh["utilisation"]) > 1
    np.testing.assert_array_equal(filtered[0]["plain"], mesh["utilisation"])
    np.testing.assert_array_equal(filtered[0]["map"], np.nan_to_num(mesh["utilisation"], nan=-1))


def test_every_property_reaches_the_command_and_inputs_are_load_states(scratch, filtered):
    options = "--yield-stress=50 --units=in-ksi --shell=thick --thickness=0.5 --stress-ratio=0.2 --partial-factor=1.15"
    arrays = [f"--top-array={TOP}", f"--bottom-array={BOTTOM}"]
    files = [str(scratch / name) for name in ("a.vtu", "b.vtu")]
    assert main(["screen", *files, *options.split(), *arrays, "--no-report", f"--out={scratch}/two"]) == 0
    holes = json.loads((scratch / "two" / "holes.json").read_text())["holes"]
    assert len(holes) == 2
    assert filtered[0]["every property"] == pytest.approx([hole["utilisation"] for hole in holes], rel=1e-6)


def test_a_failing_hole_is_announced(filtered):
    assert "fepost: 1 of 2 holes fails. Worst: H2" in filtered[1]


def test_errors_are_fepost_s_own_and_leave_no_stale_result(filtered):
    found, said = filtered
    assert found["no yield stress"] == found["after an error"] == []
    assert "fepost: The fatigue limit needs the steel's yield stress" in said
    assert "fepost: stress-ratio is 'half'" in said
    assert "Traceback" not in said and "time step" not in said
