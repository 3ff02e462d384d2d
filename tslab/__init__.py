"""Time series analysis for teaching."""

import lazy_loader as _lazy_loader

from tslab import _kernels as _kernels  # which says how to build them, if they are missing
from tslab._version import __version__ as __version__

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
