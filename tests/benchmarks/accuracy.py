"""fepost's error beside the plain nodal reading's, as a table: python -m tests.benchmarks.accuracy FOLDER

FOLDER holds the models that `python -m sample_models.make.validation FOLDER` solves, named MODEL_MESH_FORM.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

import fepost

REFERENCE_ERROR = 0.005


def compare(folder):
    """For each hole: the fit's error, its stated uncertainty, and the nodal reading's error."""
    case = json.loads((folder / "expected.json").read_text())
    files = [folder / word for word in case["arguments"] if (folder / word).is_file()]
    words = case["arguments"][len(files) :]
    options = {name.removeprefix("--"): value for name, value in zip(words[::2], words[1::2], strict=True)}
    fitted, plain = (fepost.screen(files, **options, recovery=recovery).rows for recovery in ("fit", "nodal"))
    assert len(fitted) == len(case["holes"]), f"{folder.name}: {len(fitted)} holes"
    for wanted in case["holes"]:
        fit, nodal = (
            min(rows, key=lambda row: np.linalg.norm(np.subtract(row["centre"], wanted["centre"])))
            for rows in (fitted, plain)
        )
        truth = wanted["stress_range"]
        yield fit["stress_range"] / truth - 1, fit["uncertainty"], nodal["stress_range"] / truth - 1


def span(errors):
    return f"{100 * errors.min():+.1f} to {100 * errors.max():+.1f}"


def main(root):
    models = defaultdict(dict)
    for path in sorted(root.glob("*/expected.json")):
        model, mesh, form = path.parent.name.rsplit("_", 2)
        models[model][mesh, form] = np.array(list(compare(path.parent)))
    print("| Model | Meshes | Edges round a hole | fepost, % | Nodal reading, % |\n|---|---|---|---|---|")
    for model, meshes in models.items():
        rows, edges = np.vstack(list(meshes.values())), [int(mesh[1:]) for mesh, _ in meshes]
        name = model.replace("_", " ").capitalize()
        print(f"| {name} | {len(meshes)} | {min(edges)} to {max(edges)} | {span(rows[:, 0])} | {span(rows[:, 2])} |")
    error, stated, nodal = np.vstack([rows for meshes in models.values() for rows in meshes.values()]).T
    covered = (1 + error) * (1 + stated) >= 1 - REFERENCE_ERROR
    print(
        f"\n{len(models)} models, {sum(map(len, models.values()))} meshes, {len(error)} holes. Median error: "
        f"{np.median(abs(error)):.1%}; nodal {np.median(abs(nodal)):.1%}. The uncertainty, median "
        f"{np.median(stated):.1%}, reaches the converged value for {covered.sum()} of them."
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
