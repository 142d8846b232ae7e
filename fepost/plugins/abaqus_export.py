"""Export an Abaqus ODB for fepost: abaqus python abaqus_export.py job.odb"""

# This file runs alone in Abaqus's Python, 2.7 or 3.10, and needs only numpy.
# mypy: allow-untyped-defs
# ruff: noqa: SIM118 (Abaqus's repositories are not dictionaries: they need .keys())
from __future__ import print_function

import argparse
import json
import os
import re
import sys
import zipfile

import numpy as np

# The export is an uncompressed zip. Its first member is MARK, which holds SCHEMA as text. Then come "contents.json",
# the records "nodes", "elements" and "stress/N", and the indices "connectivity" and "set/N".
SCHEMA = 1
MARK = "fepost-odb-export"
SUFFIX = ".fepost"
INDEX = np.dtype("<i4")
NODE = np.dtype([("instance", INDEX), ("label", INDEX), ("position", "<f8", (3,))])
ELEMENT = np.dtype(
    [(name, INDEX) for name in ("instance", "label", "type", "category", "section", "size")] + [("thickness", "<f8")]
)
# S11, S22 and S12 at one integration point (0 is the centroid), in the local axes 1 and 2.
STRESS = np.dtype(
    [("element", INDEX), ("point", INDEX), ("top", "<f4", (3,)), ("bottom", "<f4", (3,)), ("axes", "<f4", (2, 3))]
)

# Abaqus's launcher hands its arguments to a shell, so fepost names the ODB here instead.
ODB_VARIABLE = "FEPOST_ODB"
PLATE_TYPE = re.compile(r"S[34689]|STRI|CPS|M3D")
MAX_TILT = 30.0  # degrees between axis 3 and the element's normal; Abaqus averages normals within 20


class ExportError(Exception):
    """The ODB cannot be exported, for the reason given."""


class Numbering(object):
    """Finds the place of a node or an element among all, from its instance and label."""

    def __init__(self, records):
        keys = self._keys(records["instance"], records["label"])
        self.order = np.argsort(keys)
        self.keys = keys[self.order]

    def find(self, instances, labels):
        wanted = self._keys(instances, labels)
        places = np.searchsorted(self.keys, wanted).clip(0, len(self.keys) - 1)
        if (self.keys[places] != wanted).any():
            raise ExportError("It refers to a node or an element that its mesh lacks.")
        return self.order[places]

    @staticmethod
    def _keys(instances, labels):
        return np.asarray(instances, np.int64) * 2**32 + np.asarray(labels, np.int64)


class Mesh(object):
    """Every node and element of the assembly, in its undeformed place. The last instance is the assembly itself."""

    def __init__(self, odb):
        assembly = odb.rootAssembly
        self.names = list(assembly.instances.keys())
        self.owners = [assembly.instances[name] for name in self.names] + [assembly]
        self.types, self.categories, self.sections = [], [], []
        nodes, elements, node_owners, node_labels = [], [], [], []
        for k, owner in enumerate(self.owners):
            nodes += [(k, node.label, (tuple(node.coordinates) + (0.0,))[:3]) for node in owner.nodes or ()]
            for element in owner.elements or ():
                labels, category = element.connectivity, getattr(element.sectionCategory, "name", "")
                kinds = intern_in(self.types, element.type), intern_in(self.categories, category)
                elements.append((k, element.label) + kinds + (-1, len(labels), np.nan))
                node_owners += map(self.instance, element.instanceNames) if owner is assembly else [k] * len(labels)
                node_labels += labels
        if not any(map(PLATE_TYPE.match, self.types)):
            raise ExportError("It has no shell or plane-stress elements.")
        self.nodes, self.elements = np.array(nodes, NODE), np.array(elements, ELEMENT)
        self.connectivity = Numbering(self.nodes).find(node_owners, node_labels)
        self.numbering = Numbering(self.elements)
        self.is_plate = np.array([bool(PLATE_TYPE.match(name)) for name in self.types])[self.elements["type"]]
        self.normals = self._normals()
        for k, owner in enumerate(self.owners[:-1]):
            for assignment in owner.sectionAssignments or ():
                self.elements["section"][self.members(assignment.region, k)] = len(self.sections)
                self.sections.append(describe_section(odb, assignment.sectionName))

    def instance(self, name):
        return self.names.index(name) if name in self.names else len(self.names)

    def members(self, odb_set, instance):
        """The elements of a set. One that belongs to the assembly holds a sequence for each instance."""
        groups = [(instance, odb_set.elements or ())]
        if odb_set.instanceNames and odb_set.elements and not hasattr(odb_set.elements[0], "label"):
            groups = zip(map(self.instance, odb_set.instanceNames), odb_set.elements)
        return np.concatenate([self.numbering.find(k, [element.label for element in group]) for k, group in groups])

    def sets(self):
        """Each element set's name and elements, but for those that Abaqus makes for itself."""
        for k, owner in enumerate(self.owners):
            for name in owner.elementSets.keys():
                if not name.startswith((" ", "_")):
                    yield {"instance": k, "name": text(name)}, self.members(owner.elementSets[name], k)

    def blocks(self, field):
        """Each block of a field that lies on plate elements, with the element and the point of each row."""
        blocks = list(field.bulkDataBlocks)
        for position in ("INTEGRATION_POINT", "CENTROID"):
            found = []
            for block in blocks:
                if str(block.position) == position and block.instance is not None:
                    elements = self.numbering.find(self.instance(block.instance.name), block.elementLabels)
                    points = np.array(block.integrationPoints) if position != "CENTROID" else 0 * elements
                    found += [(block, elements, points)] if self.is_plate[elements].all() else []
            if found:
                return found
        return []

    def _normals(self):
        sizes = self.elements["size"][self.is_plate]
        first = (np.cumsum(self.elements["size"]) - self.elements["size"])[self.is_plate]
        last = first + np.where((sizes == 3) | (sizes == 6), 2, 3)
        a, b, c, d = (self.nodes["position"][self.connectivity[at]] for at in (first, first + 1, first + 2, last))
        normals = np.zeros((len(self.elements), 3))
        normals[self.is_plate] = np.cross(c - a, d - b)
        return normals / np.sqrt((normals**2).sum(1)).clip(1e-300, np.inf)[:, None]


def intern_in(names, name):
    if name not in names:
        names.append(name)
    return names.index(name)


def text(name):
    """Python 2 gives names as bytes, in an encoding that the ODB does not record."""
    try:
        return name.decode("utf-8") if isinstance(name, bytes) else name
    except UnicodeDecodeError:
        return name.decode("cp1252", "replace")


def describe_section(odb, name):
    section = odb.sections[name] if name in odb.sections.keys() else None
    uniform = str(getattr(section, "thicknessType", "UNIFORM")) == "UNIFORM"
    material = getattr(section, "material", None)
    elastic = getattr(odb.materials[material], "elastic", None) if material in odb.materials.keys() else None
    isotropic = elastic is None or str(elastic.type) == "ISOTROPIC"
    return {
        "isotropic": isotropic,
        "layered": bool(getattr(section, "layup", None)),
        "thickness": float(section.thickness) if uniform and getattr(section, "thickness", None) else None,
        "poisson": float(elastic.table[0][1]) if elastic is not None and isotropic else None,
    }


def face_of(section_point):
    """The face that a section point lies on, or None. An element's only surface counts as its top."""
    if section_point is None:
        return "top"
    fraction = re.search(r"fraction\s*=\s*([-+]?[\d.]+)", section_point.description)
    height = float(fraction.group(1)) if fraction else {"SPOS": 1, "SNEG": -1}.get(section_point.description[:4])
    return {1: "top", -1: "bottom"}.get(height)


def local_axes(field, block):
    """(rows, 3, 3) local axes. Normals cannot show which way a quaternion turns about them, so one matrix is asked."""
    if block.localCoordSystem is None:
        return np.tile(np.eye(3), (len(block.elementLabels), 1, 1))
    given = np.array(block.localCoordSystem, float)
    x, y, z, w = np.hstack([np.zeros((len(given), 4 - given.shape[1])), given]).T  # planar models give z and w only
    axes = np.eye(3) + 2 * np.array(
        [
            [-y * y - z * z, x * y - z * w, x * z + y * w],
            [x * y + z * w, -x * x - z * z, y * z - x * w],
            [x * z - y * w, y * z + x * w, -x * x - y * y],
        ]
    ).transpose(2, 0, 1)
    skew = abs(axes - axes.transpose(0, 2, 1)).sum(2).sum(1)
    row = skew.argmax()
    if skew[row] < 1e-3:
        return axes
    element = block.instance.getElementFromLabel(int(block.elementLabels[row]))
    matrices = [np.array(value.localCoordSystem) for value in field.getSubset(region=element).values]
    for reading in (axes, axes.transpose(0, 2, 1)):
        if any(m.ndim == 2 and abs(reading[row, : len(m), : len(m)] - m).max() < 1e-3 for m in matrices):
            return reading
    raise ExportError("The two forms in which it gives the local axes of element %d disagree." % element.label)


def face_stresses(mesh, frame):
    """STRESS records, NaN on a face that has no output, and the three axes of each."""
    field = frame.fieldOutputs["S"]
    blocks = [item for item in mesh.blocks(field) if face_of(item[0].sectionPoint)]
    keys = [elements.astype(np.int64) * 64 + points for _, elements, points in blocks]
    every = np.unique(np.concatenate(keys + [np.zeros(0, np.int64)]))
    records, axes = np.zeros(len(every), STRESS), np.zeros((len(every), 3, 3))
    records["element"], records["point"], records["top"], records["bottom"] = every // 64, every % 64, np.nan, np.nan
    for (block, _, _), key in zip(blocks, keys):
        labels, rows = list(block.componentLabels), np.searchsorted(every, key)
        columns = [labels.index(name) for name in ("S11", "S22", "S12")]
        records[face_of(block.sectionPoint)][rows] = np.array(block.data)[:, columns]
        axes[rows] = local_axes(field, block)
    return records, axes


def checked_stresses(mesh, frame, undeformed):
    """A frame's records, less those whose axes leave the element's plane, and how many elements those are."""
    records, axes = face_stresses(mesh, frame)
    if undeformed is not None and np.array_equal(undeformed[0]["element"], records["element"]):
        axes = undeformed[1]  # under NLGEOM the axes turn with the material, and fepost works on the undeformed mesh
    normals, least = mesh.normals[records["element"]], np.cos(np.radians(MAX_TILT))
    fits = (axes[:, 2] * normals).sum(1) > least
    if fits.sum() < max(0.9 * len(fits), ((axes[:, :, 2] * normals).sum(1) > least).sum()):
        raise ExportError("Its local axes do not agree with its elements' normals, so the stresses cannot be trusted.")
    records["axes"] = axes[:, :2]
    return records[fits], len(np.unique(records["element"][~fits]))


def chosen_frames(odb, step_names, choice, notes):
    """Each frame to export, with its step and its number in the step."""
    known = {name.lower(): name for name in odb.steps.keys()}
    if any(name.lower() not in known for name in step_names):
        raise ExportError("It lacks one of the steps asked for. It has: " + ", ".join(odb.steps.keys()))
    for name in [known[name.lower()] for name in step_names] or odb.steps.keys():
        step = odb.steps[name]
        frames = [(k, frame) for k, frame in enumerate(step.frames) if "S" in frame.fieldOutputs.keys()]
        if str(step.domain) != "TIME" or not frames:
            notes.append("Step %s is left out: it has %s." % (text(name), "modes, not states" if frames else "no S"))
            continue
        if choice == "all" or (choice is None and "DYNAMIC" in step.procedure.upper()):
            picked = frames
        elif choice in (None, "last"):
            picked = [(k, frame) for k, frame in frames if frame.loadCase is not None] or frames[-1:]
        else:
            picked = [(k, frame) for k, frame in frames if k in choice]
            if len(picked) < len(choice):
                raise ExportError("Step %s has S only in frames %s." % (name, [k for k, _ in frames]))
        skipped = len({k for k, _ in frames if k} - {k for k, _ in picked})
        if skipped:
            note = "Step %s has %d more frames, in which a peak would be missed: export them with --frames all."
            notes.append(note % (text(name), skipped))
        if "PERTURBATION" in step.procedure.upper():
            notes.append("Step %s is a perturbation: its stresses leave out those of its base state." % text(name))
        for k, frame in picked:
            yield step, k, frame


def write_export(odb, archive, step_names, choice):
    """Fill the archive, one frame at a time, and return its contents."""
    archive.writestr(MARK, str(SCHEMA))
    mesh, cases, sets, notes = Mesh(odb), [], [], []
    steps = [odb.steps[name] for name in odb.steps.keys()]
    start = steps[0].frames[0] if any(step.nlgeom for step in steps) and len(steps[0].frames) else None
    undeformed = face_stresses(mesh, start) if start is not None and "S" in start.fieldOutputs.keys() else None
    for step, number, frame in chosen_frames(odb, step_names, choice, notes):
        records, astray = checked_stresses(mesh, frame, undeformed)
        if astray:
            note = "In step %s, frame %d, %d elements are left without stress: their local axes leave their plane."
            notes.append(note % (text(step.name), number, astray))
        if not cases and "STH" in frame.fieldOutputs.keys():
            for block, elements, _ in mesh.blocks(frame.fieldOutputs["STH"]):
                total = np.bincount(elements, np.array(block.data, float).ravel())
                mesh.elements["thickness"][elements] = total[elements] / np.bincount(elements)[elements]
        archive.writestr("stress/%d" % len(cases), records.tobytes())
        load_case = None if frame.loadCase is None else text(frame.loadCase.name)
        cases.append({"step": text(step.name), "frame": number, "load_case": load_case, "nlgeom": bool(step.nlgeom)})
    for entry, elements in mesh.sets():
        archive.writestr("set/%d" % len(sets), elements.astype(INDEX).tobytes())
        sets.append(entry)
    archive.writestr("nodes", mesh.nodes.tobytes())
    archive.writestr("elements", mesh.elements.tobytes())
    archive.writestr("connectivity", mesh.connectivity.astype(INDEX).tobytes())
    contents = {"sections": mesh.sections, "sets": sets, "cases": cases, "notes": notes}
    for key, names in (("instances", mesh.names), ("types", mesh.types), ("categories", mesh.categories)):
        contents[key] = [text(name) for name in names]
    archive.writestr("contents.json", json.dumps(contents))
    return contents


def is_export(head):
    """Whether a file that begins with these bytes is an export: a zip names its first member from byte 30."""
    return head[:2] == b"PK" and head[30:].startswith(MARK.encode("ascii"))


def export(odb_path, out, step_names=(), choice=None):
    """Write `out`, whole or not at all, and over nothing but an earlier export."""
    from odbAccess import openOdb

    if os.path.exists(out):
        with open(out, "rb") as earlier:
            if not is_export(earlier.read(64)):
                raise ExportError("%s exists and is no export. Choose another --out." % out)
    odb, draft = openOdb(path=odb_path, readOnly=True, readInternalSets=True), "%s.%d.part" % (out, os.getpid())
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_STORED, allowZip64=True) as archive:
            contents = write_export(odb, archive, step_names, choice)
        if os.name == "nt" and os.path.exists(out):
            os.remove(out)  # Python 2 cannot rename over a file there
        os.rename(draft, out)
    finally:
        odb.close()
        if os.path.exists(draft):
            os.remove(draft)
    return contents


def frames(word):
    return word if word in ("last", "all") else {int(number) for number in word.split(",")}


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("odb", nargs="?", default=os.environ.get(ODB_VARIABLE), help="the output database")
    parser.add_argument("--out", help="the file to write (default: the ODB's name, ending in %s)" % SUFFIX)
    parser.add_argument("--step", action="append", default=[], help="a step to export; repeat it (default: all)")
    parser.add_argument("--frames", type=frames, help="last, all, or numbers: 5,10 (default: last; all if dynamic)")
    options = parser.parse_args(arguments)
    if not options.odb:
        parser.error("name the ODB")
    out = options.out or os.path.splitext(options.odb)[0] + SUFFIX
    try:
        contents = export(options.odb, out, options.step, options.frames)
    except ImportError:
        print("This Python cannot open an ODB. Run the script with `abaqus python`.", file=sys.stderr)
        return 2
    except Exception as problem:  # Abaqus's own errors share no narrower class
        print("%s was not exported. %s" % (options.odb, problem), file=sys.stderr)
        return 2
    for note in contents["notes"]:
        print(note.encode("ascii", "replace").decode("ascii"))
    print("Wrote %s with %d load cases." % (out, len(contents["cases"])))
    return 0


if __name__ == "__main__":
    sys.exit(main())
