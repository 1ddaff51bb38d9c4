"""The one path from sentences to written trees, for every model. `path.py` is its outline."""
