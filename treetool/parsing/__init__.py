"""The way from sentences to written trees, which every model shares. Read `path.py` first."""
