"""The text of Abaqus's four kinds of results file, for a `Job`."""

from typing import NamedTuple

import numpy as np

FACES = (-1.0, 1.0)
SECTION_POINTS = {-1.0: 1, 0.0: 3, 1.0: 5}
FORCES = ("SF1", "SF2", "SF6", "SF3", "SM2", "SM1", "SM3")  # the order of a real report
STRESS = ("S11", "S22", "S33", "S12")


class Row(NamedTuple):
    cell: int
    point: int
    position: np.ndarray
    top: np.ndarray
    bottom: np.ndarray
    thickness: float

    def value(self, name, fraction=None):
        membrane, bending, t = (self.top + self.bottom) / 2, (self.top - self.bottom) / 2, self.thickness
        local = (*(membrane + (fraction or 0) * bending), *(membrane * t), *(bending * t * t / 6))
        return dict(zip(("S11", "S22", "S12", "SF1", "SF2", "SF3", "SM1", "SM2", "SM3"), local, strict=True)).get(
            name, 0
        )


def section_point(fraction):
    face = {-1: "SNEG", 0: "Mid", 1: "SPOS"}.get(fraction)
    return "" if fraction is None else f"{face}, (fraction = {fraction})" if face else f"fraction = {fraction}"


def labels(job, row, position, internal=False):
    element, node = job.element(row.cell, internal), job.node(row.point, internal)
    return {"points": [element, row.point], "centroids": [element], "element nodes": [element, node], "nodes": [node]}[
        position
    ]


def rpt(job, position="points", names=STRESS, fractions=FACES, per_line=99):
    keys = {
        "points": [("Element Label", ""), ("Int", "Pt")],
        "centroids": [("Element Label", "")],
        "element nodes": [("Element", "Label"), ("Node", "Label")],
        "nodes": [("Node Label", "")],
    }[position]
    fractions = fractions if names[0] in STRESS else (None,)
    columns = [(name, loc, fraction) for name in names for loc, fraction in enumerate(fractions, 1)]
    heads = keys + [(f"{name.rstrip('0123456789')}.{name}", f"@Loc {loc}") for name, loc, _ in columns]

    def wrapped(words):
        return ["".join(f"{word:>16}" for word in words[i : i + per_line]) for i in range(0, len(words), per_line)]

    lines = []
    for step in job.steps:
        lines += ["*" * 80, "Field Output Report, written Mon Jan 05 10:00:00 2026", "", "Source 1", "-" * 9, ""]
        lines += [f"   ODB: C:/temp/{job.name}.odb", f"   Step: {step}"]
        lines += ["   Frame: Increment      1: Step Time =    1.000", ""]
        for loc, fraction in enumerate(fractions, 1):
            at = "from source 1" if fraction is None else "at shell < STEEL > < 5 section points > from source 1 : "
            lines.append(f"Loc {loc} : Values {at}{section_point(fraction)}")
        lines += ["", f"Field Output reported at {position} for part: {job.instance}", ""]
        for first, second in zip(*(wrapped([head[k] for head in heads]) for k in (0, 1)), strict=True):
            lines += [first, second, "-" * (len(first) + 1)]
        for row in job.rows(step, position):
            lines += wrapped(labels(job, row, position) + [f"{row.value(n, f):.7G}" for n, _, f in columns])
        lines += ["", ""]
    return "\n".join(lines) + "\n"


def csv(job, position="points", names=STRESS, fractions=FACES):
    keys = {"points": ["Element Label", "IntPt"], "element nodes": ["Element Label", "Node Label"]}.get(
        position, ["Node Label" if position == "nodes" else "Element Label"]
    )
    heads = ["ODB Name", "Step", "Frame", "Part Instance Name", *keys, "X", "Y", "Z", "Section Name", "Section Point"]
    heads += [f"{name.rstrip('0123456789')}-{name}" for name in names]
    lines = []
    for step in job.steps:
        lines.append(",".join(f"{head:>14}" for head in heads))
        about = [f"C:/temp/{job.name}.odb", step, "Increment      1: Step Time =    1.000", job.instance]
        for row in job.rows(step, position):
            for fraction in fractions if names[0] in STRESS else (None,):
                point = "" if fraction is None else f"shell < STEEL > < 5 section points > : {section_point(fraction)}"
                words = [*about, *labels(job, row, position), *(f"{x:.6G}" for x in row.position), '"PLATE"']
                words += [f'"{point}"', *(f"{row.value(name, fraction):.7G}" for name in names)]
                lines.append(",".join(f"{word:>14}" for word in words))
    return "\n".join(lines) + "\n"


def dat(job, position="points", names=("S11", "S22", "S12"), fractions=FACES, digits=4):
    lines = ["1", "", "   Abaqus 2024                                  Date 05-Jan-2026   Time 10:00:00", ""]
    if job.parts:
        lines += ["GLOBAL TO LOCAL NODE AND ELEMENT MAPS", ""]
        for noun, count, label in (("node", len(job.points), job.node), ("element", len(job.cells), job.element)):
            lines += ["  Global      Local   Instance", f"  {noun:10}{noun:10}name", "  " + "-" * 30]
            lines += [f"{i + 1:8}{label(i):11}   {job.instance}" for i in range(count)] + [""]
    fractions = fractions if names[0] in STRESS and fractions != (None,) else (None,)
    keys = {"points": "ELEMENT  PT", "centroids": "ELEMENT", "element nodes": "ELEMENT  ND", "nodes": "NODE"}[position]
    for number, step in enumerate(job.steps, 1):
        lines += ["1", "", f"{'':24}S T E P{number:8}     S T A T I C   A N A L Y S I S", ""]
        lines += [f"{'':32}INCREMENT     1 SUMMARY", ""]
        for kind in dict.fromkeys(job.types):
            elset = f"ASSEMBLY_{job.instance}_ALL" if job.parts else "ALL"
            lines += [f"   THE FOLLOWING TABLE IS PRINTED AT THE POINTS FOR ELEMENT TYPE {kind} AND ELEMENT SET "]
            lines += [f"   {elset}", "", f"    {keys}{' SEC' * (fractions != (None,))} FOOT-   " + "   ".join(names)]
            lines += ["                NOTE ", ""]
            rows = [(row, f) for row in job.rows(step, position) if job.types[row.cell] == kind for f in fractions]
            rows = [(row, f) for row, f in rows if any(row.value(name, f) for name in names)]
            for row, fraction in rows:
                numbers = labels(job, row, position, True) + ([] if fraction is None else [SECTION_POINTS[fraction]])
                values = "".join(f" {row.value(name, fraction):11.{digits}E}" for name in names)
                lines.append("    " + "".join(f"{n:7}" for n in numbers) + "  OR " + values)
            lines += [
                "",
                " OR: *ORIENTATION USED FOR THIS ELEMENT" if rows else " ALL VALUES IN THIS TABLE ARE ZERO",
                "",
            ]
    return "\n".join([*lines, "          THE ANALYSIS HAS BEEN COMPLETED", ""])


def fil(job, position="points", names=STRESS, fractions=FACES, directions=False):
    def record(*words):
        def token(word):
            if isinstance(word, str):
                return f"A{word:8}"
            return f"D{word:22.15E}".replace("E", "D") if isinstance(word, float) else f"I{len(str(word)):2}{word}"

        return "*" + "".join(map(token, (len(words) + 1, *words)))

    def block(records):
        text = "".join(records) + record(2001)
        return [text[i : i + 80].ljust(80) for i in range(0, len(text), 80)] + [" " * 80]

    head = [record(1921, "6.23-1", "05-Jan-2", "026", "10:00:00", len(job.cells), len(job.points), 1.0)]
    for k, cell in enumerate(job.cells):
        head.append(record(1900, job.element(k, True), job.types[k], *(job.node(i, True) for i in cell)))
    head += [record(1901, job.node(i, True), *map(float, x)) for i, x in enumerate(job.points)]
    lines = block([*head, record(1922, "2*I beam")])
    location = {"points": 0, "centroids": 1, "element nodes": 2, "nodes": 4}[position]
    for number, step in enumerate(job.steps, 1):
        records = [record(2000, 1.0, 1.0, 0.0, 0.0, 1, number, 1, 0, 0.0, 0.0, 1.0), record(1911, 0, "", "S4R")]
        for row in job.rows(step, position):
            owner, point = [*labels(job, row, position, True), 0][:2]
            for fraction in fractions if names[0] in STRESS else (None,):
                records.append(record(1, owner, point, SECTION_POINTS.get(fraction, 0), location, "", 2, 1, 0, 0))
                if directions:
                    records.append(record(85, *map(float, job.axes(row.cell, row.position).ravel())))
                key, order = (11, "S11 S22 S12") if names[0] in STRESS else (13, "SF1 SF2 SF3 SF4 SF5 SF6 SM1 SM2 SM3")
                records.append(record(key, *(float(row.value(name, fraction)) for name in order.split())))
        lines += block(records)
    return "\n".join(lines) + "\n"
