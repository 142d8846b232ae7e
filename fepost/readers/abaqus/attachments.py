"""The nodes that something other than the shells holds or loads, so that a hole's edge there is not free."""

import numpy as np

from fepost.readers.abaqus.elements import KIND_OF
from fepost.readers.abaqus.keywords import Keyword, squeeze
from fepost.readers.abaqus.mesh import Mesh
from fepost.readers.abaqus.sets import NO_KEYS

_NODE_FIELDS = {
    "CLOAD": slice(1),
    "KINEMATICCOUPLING": slice(1),
    "DISTRIBUTINGCOUPLING": slice(1),
    "MPC": slice(1, None),
    "EQUATION": slice(0, -2, 3),
}
_SIDES = {f"{letter}{side + 1}": side for letter in "ES" for side in range(4)}
_HOLDING = ("1", "2", "3", "PINNED", "ENCASTRE")


def attached_nodes(mesh: Mesh) -> np.ndarray:
    """A mask over the mesh's points."""
    deck = mesh.deck
    keys = [block.nodes.ravel() for block in deck.blocks if block.type not in KIND_OF]

    def nodes(word: str, scope: int) -> np.ndarray:
        found = deck.node_sets.find(word, scope)
        return NO_KEYS if found is None else found

    for scope, keyword in deck.keywords(*_NODE_FIELDS):
        words = {word for line in keyword.lines() for word in line.fields()[_NODE_FIELDS[keyword.name]]}
        keys += [nodes(word, scope) for word in words]
    for scope, keyword in deck.keywords("BOUNDARY"):
        rows = (line.fields() for line in keyword.lines())
        held = [nodes(word, scope) for word in {row[0] for row in rows if row[1:] and squeeze(row[1]) in _HOLDING}]
        # A restraint on most of the model keeps it in a plane, and bears on no hole.
        keys += [found for found in held if 2 * len(found) <= len(mesh.points)]
    for scope, keyword in deck.keywords("RIGIDBODY"):
        keys += [nodes(keyword.options.get(option, ""), scope) for option in ("TIENSET", "PINNSET", "NSET")]
        if (members := deck.element_sets.find(keyword.options.get("ELSET", ""), scope)) is not None:
            keys.append(deck.nodes_of(members))
    for scope, surface in _constrained_surfaces(mesh):
        for name, side, *_ in ((*line.fields(), "") for line in surface.lines()):
            if surface.choice("TYPE") == "NODE":
                keys.append(nodes(name, scope))
            elif (members := deck.element_sets.find(name, scope)) is not None:
                keys.append(_side_nodes(mesh, mesh.cells.among(members), _SIDES.get(squeeze(side))))
    attached = np.zeros(len(mesh.points), bool)
    attached[mesh.nodes.among(np.concatenate([NO_KEYS, *keys]))] = True
    return attached


def _constrained_surfaces(mesh: Mesh) -> list[tuple[int, Keyword]]:
    deck = mesh.deck
    used = {(scope, keyword.options.get("SURFACE", "").upper()) for scope, keyword in deck.keywords("COUPLING")}
    for scope, keyword in deck.keywords("TIE", "SHELLTOSOLIDCOUPLING"):
        used |= {(scope, word.upper()) for line in keyword.lines() for word in line.fields()}
    return [
        (scope, surface)
        for scope, surface in deck.keywords("SURFACE")
        for name in [surface.options.get("NAME", "").upper()]
        if (scope, name) in used or (0, f"{deck.scope_names[scope].upper()}.{name}") in used
    ]


def _side_nodes(mesh: Mesh, cells: np.ndarray, side: int | None) -> np.ndarray:
    """The keys of the nodes on one side of each cell, or of all its nodes."""
    nodes = mesh.connectivity[cells]
    if side is not None:
        ends = np.where(nodes[:, (side + 1) % 4] < 0, nodes[:, 0], nodes[:, (side + 1) % 4])
        nodes = np.column_stack([nodes[:, side], ends, nodes[:, 4 + side]])
    return mesh.nodes.keys[nodes[nodes >= 0]]
