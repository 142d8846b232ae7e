"""Write the validation models: python -m sample_models.make.validation FOLDER [NAME...]

Each gets a folder for each of its working meshes, with the result files and an expected.json.
"""

import json
import sys
from pathlib import Path

from . import calculix, vtk_files
from .catalogue import MODELS, Model, Variant
from .converged import expectation, stress_ranges
from .opensees import Pose, Solution

_ANYWHERE = Pose(turn=(25, -40, 65), shift=(900, -150, 420))
_OPENSEES_FORMS = {"cells": vtk_files.write_cells, "nodes": vtk_files.write_nodes, "corners": vtk_files.write_corners}
_CALCULIX_FORMS = {"frd": (calculix.write_frd, "model.frd"), "quadratic": (calculix.write_quadratic, "model.vtu")}


def write_variant(model: Model, variant: Variant, folder: Path) -> None:
    holes = stress_ranges(model.structure, model.theory, model.fine)
    mesh = model.structure.mesh(variant.fineness)
    pose = _ANYWHERE if variant.moved else Pose()
    folder.mkdir(parents=True, exist_ok=True)
    if variant.form in _CALCULIX_FORMS:
        write, name = _CALCULIX_FORMS[variant.form]
        write(mesh, folder / name)
        files = [name]
    else:
        solution = Solution(mesh, model.theory, pose, flipped=0.3 if variant.moved else 0)
        files = [f"{case}.vtu" for case in mesh.loads] if len(mesh.loads) > 1 else ["model.vtu"]
        for case, name in zip(mesh.loads, files, strict=True):
            _OPENSEES_FORMS[variant.form](solution, case, folder / name)
    tolerances = [max(model.tolerance(hole["kind"]), 0 if variant.form == "cells" else 0.04) for hole in holes]
    expected = expectation(model.about, [*files, "--shell", model.theory], holes, tolerances, pose)
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    print(folder.name, len(mesh.cells), "cells", [hole["stress_range"] for hole in holes], flush=True)


def main(folder: str, *names: str) -> None:
    for name in names or MODELS:
        for variant in MODELS[name].variants:
            write_variant(MODELS[name], variant, Path(folder, f"{name}_{variant.name}"))


if __name__ == "__main__":
    main(*sys.argv[1:])
