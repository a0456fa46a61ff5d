"""What the service uses of the library beyond its public names, as `hosting.pyi` lists it.

The app, the workers and the storage layer import `vdv` and this module, and nothing else of the library. They are
released together with it, so these names may change.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("vdv", __file__)
