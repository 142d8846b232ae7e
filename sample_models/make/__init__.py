"""Scripts that mesh, solve and write shell models together with their converged answers. Units: N, mm, MPa."""
