"""Formulations, bounds and exact methods. Pyomo is imported on the first use of a public name."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
