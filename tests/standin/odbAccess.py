"""A stand-in for Abaqus's odbAccess module, written from the Abaqus Scripting Reference. It runs on Python 2.7 too.

Its "ODB" is the JSON file that tests/odbs.py writes. Objects have only the members that the reference gives them.
"""

# ruff: noqa: UP004
import json

import numpy as np


class OdbError(Exception):
    pass


class Members(object):
    def __init__(self, **members):
        self.__dict__.update(members)


class Constant(object):
    """A SymbolicConstant: it prints as its name, and equals no string."""

    def __init__(self, name):
        self._name = name

    def __repr__(self):
        return self._name


class Repository(object):
    """Neither a dictionary nor iterable."""

    def __init__(self, pairs=()):
        self._pairs = [(native(name), value) for name, value in pairs]

    def keys(self):
        return [name for name, _ in self._pairs]

    def __getitem__(self, name):
        return dict(self._pairs)[name]


def native(name):
    """Abaqus gives `str`, which in Python 2 is bytes."""
    return name if isinstance(name, str) else name.encode("utf-8")


class Owner(object):
    """An OdbInstance, or the OdbAssembly."""

    def __init__(self, name, spec):
        self.name = native(name)
        self.nodes = [Members(label=label, coordinates=np.array(x, np.float32)) for label, x in spec.get("nodes", ())]
        self.elements = [
            Members(
                label=item["label"],
                type=native(item["type"]),
                connectivity=tuple(item["nodes"]),
                instanceName=self.name,
                instanceNames=tuple(map(native, item.get("instances", [name] * len(item["nodes"])))),
                sectionCategory=Members(name=native(item["category"])) if "category" in item else None,
            )
            for item in spec.get("elements", ())
        ]
        self._by_label = {element.label: element for element in self.elements}
        self.elementSets = Repository((key, self._set(labels)) for key, labels in spec.get("sets", {}).items())
        self.sectionAssignments = [
            Members(sectionName=native(key), region=self._set(labels)) for key, labels in spec.get("sections", ())
        ]

    def getElementFromLabel(self, label):
        return self._by_label[label]

    def _set(self, labels):
        return Members(instanceNames=None, elements=[self._by_label[label] for label in labels])


class FieldOutput(object):
    def __init__(self, blocks, instances):
        self._blocks, self._instances = blocks, instances

    @property
    def bulkDataBlocks(self):
        return [
            Members(
                position=Constant(block["position"]),
                instance=self._instances[native(block["instance"])],
                sectionPoint=Members(description=native(block["face"])) if block.get("face") else None,
                elementLabels=np.array(block["elements"], np.int32),
                integrationPoints=np.array(block["points"], np.int32) if block["position"] != "CENTROID" else None,
                componentLabels=tuple(map(native, block.get("components", ()))),
                data=np.array(block["data"], np.float32),
                localCoordSystem=np.array(block["quaternions"], np.float32) if block.get("quaternions") else None,
            )
            for block in self._blocks
        ]

    def getSubset(self, region):
        values = [
            Members(localCoordSystem=tuple(map(tuple, block["matrices"][row])) if block.get("matrices") else None)
            for block in self._blocks
            for row, label in enumerate(block["elements"])
            if (native(block["instance"]), label) == (region.instanceName, region.label)
        ]
        return Members(values=values)


def _step(spec, instances):
    frames = [
        Members(
            loadCase=Members(name=native(frame["load_case"])) if frame.get("load_case") else None,
            fieldOutputs=Repository((key, FieldOutput(blocks, instances)) for key, blocks in frame["fields"].items()),
        )
        for frame in spec["frames"]
    ]
    return Members(
        name=native(spec["name"]),
        procedure=native(spec.get("procedure", "*STATIC")),
        domain=Constant(spec.get("domain", "TIME")),
        nlgeom=spec.get("nlgeom", False),
        frames=frames,
    )


def _section(spec):
    members = {key: native(value) if key == "material" else value for key, value in spec.items()}
    if "thicknessType" in spec:
        members["thicknessType"] = Constant(spec["thicknessType"])
    return Members(**members)


def openOdb(path, readOnly=False, readInternalSets=False):
    if not readOnly:
        raise AssertionError("Opening an ODB for writing changes it")
    try:
        with open(path, "rb") as file:
            spec = json.loads(file.read().decode("ascii"))
    except (EnvironmentError, ValueError):  # noqa: UP024
        raise OdbError("Cannot open file %s. It is not an Abaqus database file." % path)  # noqa: B904, UP031
    instances = Repository((name, Owner(name, item)) for name, item in spec["instances"])
    assembly = Owner("ASSEMBLY", spec.get("assembly", {}))
    assembly.instances = instances
    assembly.elementSets = Repository(
        (
            key,
            Members(
                instanceNames=tuple(native(name) for name, _ in groups),
                elements=tuple(instances[native(name)]._set(labels).elements for name, labels in groups),
            ),
        )
        for key, groups in spec.get("sets", {}).items()
    )
    materials = (
        (name, Members(elastic=Members(type=Constant(kind), table=(tuple(row),))))
        for name, (kind, row) in spec["materials"].items()
    )
    return Members(
        rootAssembly=assembly,
        sections=Repository((name, _section(item)) for name, item in spec["sections"].items()),
        materials=Repository(materials),
        steps=Repository((item["name"], _step(item, instances)) for item in spec["steps"]),
        close=lambda: None,
    )
