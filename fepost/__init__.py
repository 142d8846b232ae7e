"""Fatigue screening of the holes in shell finite-element results."""
