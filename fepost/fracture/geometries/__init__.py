"""Stress intensity solutions, one to a file. Each is a `fepost.fracture.growth.Geometry`."""
