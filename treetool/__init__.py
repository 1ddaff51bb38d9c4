"""A treebank toolkit. The names in `__all__` are the public API; they work on `nltk.Tree`."""

import lazy_loader

__version__ = "0.2.0"

# `__init__.pyi` lists the public names, for editors and for this. Each is imported on first use,
# so that a program pays only for the libraries it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
