"""The files that run inside ParaView, whose Python cannot import fepost."""

import os
import re
import sys
from importlib.resources import files

from fepost.units import SYSTEMS
from fepost.version import __version__

SHARED = ("scale", "scene", "camera", "drawing", "labels", "annotation", "panels", "overlay")
"""The modules of this package that view.py holds, each after those that it imports."""
_OWN_IMPORT = re.compile(r"^from fepost\.[\w.]+ import (?:\([^)]*\)|.*)\n", re.MULTILINE)


def view_script() -> str:
    """The text of view.py: one file that needs only ParaView, and finds the result in its own folder."""
    usage = "# Shows the result in this folder:  paraview --script=view.py\n"
    return usage + _joined(*(f"viewing/{name}.py" for name in SHARED), "plugins/paraview_view.py")


def plugin_xml() -> str:
    """The ParaView plugin, bound to the running interpreter and to the search paths that it was started with."""
    import jinja2

    from fepost.plugins.paraview_filter import ARRAYS, SEARCH_PATHS

    paths = {name: os.environ[name] for name in SEARCH_PATHS if name in os.environ}
    units = [units.name for units in SYSTEMS]
    source = _joined("viewing/scale.py", "viewing/scene.py", "plugins/paraview_filter.py")
    # The panel's properties arrive as variables. The source gets a namespace of its own, because the programmable
    # filter's has array functions in place of any, min and max.
    script = f"""
fepost = {{}}
exec({source!a}, fepost)
fepost["screen_inputs"](self, {sys.executable!a}, {paths!a}, Output, {{
    "yield-stress": YieldStress or None,
    "units": {units!a}[Units],
    "shell": [None, "thin", "thick"][ShellTheory],
    "thickness": Thickness or None,
    "stress-ratio": StressRatio.strip() or None,
    "partial-factor": PartialFactor,
    "with-unloaded": bool(WithUnloaded) or None,
    "membrane-only": bool(MembraneOnly) or None,
    "axes": [None, "global", "abaqus"][Axes],
}})
"""
    template = jinja2.Template(_source("plugins/paraview_filter.xml"), autoescape=True, trim_blocks=True)
    return template.render(version=__version__, units=units, arrays=ARRAYS, script=script.splitlines())


def _joined(*modules: str) -> str:
    """Modules of fepost as one script, in which they need not import each other."""
    sources = [_OWN_IMPORT.sub("", _source(module)) for module in modules]
    return "\n\n".join(["from __future__ import annotations", *sources])


def _source(name: str) -> str:
    return files("fepost").joinpath(name).read_text(encoding="utf-8")
