"""Joint SPX/VIX calibration and pricing with the VIX-Derived Volatility model.

The names in `__init__.pyi` are the public interface, and keep working in later releases. So do those of `vdv.dynamics`.
The other subpackages are internal. Each name is imported when it is first used, so that reading a file does not wait
for the numerics to load.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
