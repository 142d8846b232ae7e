"""Fatigue limits, closed forms, S-N curves and load histories."""
