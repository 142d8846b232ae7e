"""Stress on the edge of each hole, by a fit of exact elastic solutions to the stresses near it."""

from fepost.stress.recover import edge_stress

__all__ = ["edge_stress"]
