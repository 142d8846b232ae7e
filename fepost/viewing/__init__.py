"""Pictures of a result: one scale, one choice of camera and one set of labels for every place that shows it.

The modules that `script.SHARED` lists also run inside ParaView, so they keep to Python 3.9, numpy and VTK.
"""
