"""One solved model, written as each of Abaqus's text files. Nothing here uses fepost's own reading of them.

job = Job.of(model)  # a ShellModel with stresses on its cells
paths = job.write(folder, "rpt")  # the deck and the results; also "csv", "dat" and "fil"
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tests.readers.abaqus import layouts

FORMATS = ("rpt", "csv", "dat", "fil")
SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
GAUSS = {
    1: [(0, 0)],
    4: [(x / 3**0.5, y / 3**0.5) for y in (-1, 1) for x in (-1, 1)],
    9: [(x * 0.6**0.5, y * 0.6**0.5) for y in (-1, 0, 1) for x in (-1, 0, 1)],
}
POINTS = {"S4": 4, "S8R": 4, "S8R5": 4, "CPS4": 4, "CPS8": 9, "STRI3": 3, "STRI65": 3, "CPS6": 3}
TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def default_direction(position, normal):
    return np.eye(3)[2 if abs(normal[0]) > np.cos(np.radians(0.1)) else 0]


@dataclass
class Job:
    points: np.ndarray
    cells: list
    """Each cell's point indices, in Abaqus's order."""
    types: list
    thickness: np.ndarray
    steps: dict = field(default_factory=dict)
    """By name, a function of a cell and a position that gives the global tensors of the top and the bottom."""
    parts: bool = True
    direction: Callable = default_direction
    section: str = "*Shell Section, elset={elset}, material=Steel\n{thickness}, 5"
    """May be preceded by an *Orientation, which `direction` must then match."""
    name: str = "job"

    @classmethod
    def of(cls, model):
        cells = [[int(node) for node in row if node >= 0] for row in model.corners]
        types = ["S4R" if len(cell) == 4 else "S3" for cell in cells]
        fields = {case.name: case.load() for case in model.load_cases}
        steps = {name: lambda k, x, f=f: (f.top[k][TENSOR], f.bottom[k][TENSOR]) for name, f in fields.items()}
        return cls(model.points, cells, types, model.thickness, steps)

    @property
    def instance(self):
        return "GIRDER-1" if self.parts else "PART-1-1"

    def node(self, index, internal=False):
        return index + 1 if internal and self.parts else 3 * index + 7

    def element(self, index, internal=False):
        return index + 1 if internal and self.parts else 2 * index + 101

    def write(self, folder, kind, **options):
        results = folder / f"{self.name}.{kind}"
        results.write_text(getattr(layouts, kind)(self, **options))
        return [self.write_deck(folder), results]

    def write_deck(self, folder):
        (path := folder / f"{self.name}.inp").write_text(self.deck())
        return path

    def deck(self):
        lines = ["*Node", *(f"{self.node(i)}, " + ", ".join(f"{v:.12g}" for v in x) for i, x in enumerate(self.points))]
        for k, (cell, kind) in enumerate(zip(self.cells, self.types, strict=True)):
            if k == 0 or kind != self.types[k - 1]:
                lines.append(f"*Element, type={kind}, elset=All")
            lines.append(", ".join(map(str, [self.element(k), *map(self.node, cell)])))
        for j, thickness in enumerate(np.unique(self.thickness)):
            lines.append(f"*Elset, elset=Plate-{j}")
            lines += [f"{self.element(k)}," for k in np.flatnonzero(self.thickness == thickness)]
            lines.append(self.section.format(elset=f"Plate-{j}", thickness=thickness))
        if self.parts:
            assembly = ["*Assembly, name=Assembly", "*Instance, name=Girder-1, part=Girder", "*End Instance"]
            lines = ["*Part, name=Girder", *lines, "*End Part", *assembly, "*End Assembly"]
        lines += ["*Material, name=Steel", "*Elastic", "205000., 0.3"]
        lines += [f"*Step, name={name}\n*Static\n*End Step" for name in self.steps]
        return "\n".join(["*Heading", *lines, ""])

    def corners(self, k):
        return self.points[self.cells[k][: 3 if len(self.cells[k]) in (3, 6) else 4]]

    def places(self, k, position):
        """Each row's integration point or point index, and its position. Sides are straight."""
        corners, count = self.corners(k), POINTS.get(self.types[k], 1)
        if position == "element nodes":
            return [(index, self.points[index]) for index in sorted(self.cells[k])]
        if position == "centroids" or count == 1:
            return [(1, corners.mean(axis=0))]
        if count == 3:
            return [(p + 1, (corners.sum(axis=0) + 3 * corners[p]) / 6) for p in range(3)]
        weights = [[(1 + a * x) * (1 + b * y) / 4 for a, b in SQUARE] for x, y in GAUSS[count]]
        return list(enumerate(weights @ corners, 1))

    def axes(self, k, position):
        x = self.corners(k)
        normal = np.cross(x[2] - x[0], x[-1] - x[1])
        normal /= np.linalg.norm(normal)
        second = np.cross(normal, self.direction(position, normal))
        second /= np.linalg.norm(second)
        return np.array([np.cross(second, normal), second])

    def rows(self, step, position):
        """(cell, point, position, values): values by name and fraction, for S at any fraction and SF and SM at 0."""
        rows = []
        for k in range(len(self.cells)):
            for point, x in self.places(k, "element nodes" if position == "nodes" else position):
                axes = self.axes(k, x)
                top, bottom = ((axes @ s @ axes.T)[[0, 1, 0], [0, 1, 1]] for s in self.steps[step](k, x))
                rows.append(layouts.Row(k, point, x, top, bottom, self.thickness[k]))
        if position != "nodes":
            return rows
        at_nodes = [[row for row in rows if row.point == index] for index in sorted({row.point for row in rows})]
        return [
            r[0]._replace(top=np.mean([s.top for s in r], 0), bottom=np.mean([s.bottom for s in r], 0))
            for r in at_nodes
        ]


def strip(kind="S4", columns=3, rows=2, turn=None, flipped=(), **options):
    """A flat plate of 10 mm cells whose stress is linear in position, so that every position gives it exactly."""
    turn = np.eye(3) if turn is None else turn
    indices, cells = {}, []
    quadratic = kind in ("S8R", "S8R5", "CPS8", "STRI65", "CPS6")
    for i, j in np.ndindex(columns, rows):
        ring = np.array([(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]) * 2
        for shape in [ring[:3], ring[[2, 3, 0]]] if kind in ("S3", "STRI3", "STRI65", "CPS6") else [ring]:
            shape = shape[::-1] if len(cells) in flipped else shape
            nodes = [*shape, *((shape + np.roll(shape, -1, axis=0)) // 2 if quadratic else [])]
            cells.append([indices.setdefault(tuple(node), len(indices)) for node in nodes])
    points = np.array([(5.0 * i, 5.0 * j, 0.0) for i, j in indices]) @ turn.T

    def stress(k, position):
        x, y, _ = turn.T @ position
        membrane = np.array([[100 + 2 * x, 20 - y, 0], [20 - y, -40 + 3 * y + x, 0], [0, 0, 0]])
        bending = np.array([[30 - y, 8 + x, 0], [8 + x, 12 + y, 0], [0, 0, 0]]) * (not kind.startswith("CPS"))
        return [turn @ (membrane + side * bending) @ turn.T for side in ((-1, 1) if k in flipped else (1, -1))]

    if kind.startswith("CPS"):
        options = {"section": "*Solid Section, elset={elset}, material=Steel\n{thickness},"} | options
    return Job(points, cells, [kind] * len(cells), np.full(len(cells), 8.0), {"live": stress}, **options)


def assert_holds(model, job, step="live", case=0, tolerance=2e-3, factor=1.0):
    """The model's field is the job's stress, at the cell centres or at the corners."""
    found = model.load_cases[case].load()
    for k in range(len(job.cells)):
        corners = job.corners(k)
        rows = [k] if found.location == "cell" else found.rows[k, : len(corners)]
        for row, x in zip(rows, [corners.mean(axis=0)] if found.location == "cell" else corners, strict=True):
            faces = [found.top[row][TENSOR], found.bottom[row][TENSOR]]
            np.testing.assert_allclose(faces, factor * np.array(job.steps[step](k, x)), atol=tolerance * factor)
