"""Crack growth: one law and one integrator, geometries that plug into it, and Monte Carlo."""
