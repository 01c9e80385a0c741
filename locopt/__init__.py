"""Where should the storages go? Read or build a problem, solve it with a model, and use the plan.

The names in `__all__` are the public interface. The modules beneath them may change.
"""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that the dashboard's server listens at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
