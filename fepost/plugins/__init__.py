"""Code that runs in other programs' Pythons."""
