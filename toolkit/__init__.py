"""Vehicle routing with backhauls: a checked plan, a lower bound and the gap between them.

The public names are those of `__init__.pyi`. Each is imported on first use, so that `import vrpb`
and `vrpb --help` load nothing heavy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
