"""Stress on the edge of each hole, by a fit of exact elastic solutions to the stresses near it."""
