"""The view in a pyvista window, for machines without ParaView."""

from typing import Any

import pyvista

from fepost.viewing.overlay import Overlay, aim
from fepost.viewing.panels import SIZE, panels_for
from fepost.viewing.scale import BANDS, INK, MESH_LINES, NOT_ASSESSED_COLOUR, PAPER, STRUCTURE, TOP
from fepost.viewing.scene import RING_ARRAY, Scene, surface_of


def window(scene: Scene, mesh: Any, edges: Any, hole: str | None) -> Any:
    """A plotter, ready to show, of a result's utilisation.vtu and edges.vtp."""
    panels = panels_for(scene, surface_of(mesh), hole)
    shares = [panel.share for panel in panels]
    plotter = pyvista.Plotter(
        shape=(1, len(panels)), col_weights=shares, window_size=list(SIZE), border=False, title="fepost"
    )
    plotter.set_background(PAPER)
    on_ring = mesh.cell_data[RING_ARRAY] >= 0
    structure, rings = mesh.extract_cells(~on_ring), mesh.extract_cells(on_ring)
    outline = mesh.extract_feature_edges(feature_edges=False, manifold_edges=False)
    scale = {"cmap": list(BANDS), "clim": (0, TOP), "nan_color": NOT_ASSESSED_COLOUR, "show_scalar_bar": False}
    for column, panel in enumerate(panels):
        plotter.subplot(0, column)
        lines = {"show_edges": bool(panel.chosen), "edge_color": MESH_LINES}
        coloured = {"scalars": scene.measure, "lighting": False, **scale}
        for part, style in (
            (structure, {"color": STRUCTURE, "ambient": 0.45, "diffuse": 0.65, **lines}),
            (outline, {"color": INK, "line_width": 2 if panel.chosen else 1}),
            (rings, coloured | lines),
            (edges, coloured | {"preference": "point", "line_width": 7 if panel.chosen else 1}),
        ):
            if part.n_cells:
                plotter.add_mesh(part, **style)
        aim(plotter.renderer, panel.camera)
        plotter.renderer.camera_set = True
        plotter.renderer.ResetCameraClippingRange()
        Overlay(plotter.renderer, panel)
    return plotter
