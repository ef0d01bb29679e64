"""How likely a process plant is to deliver its target flow, why it fails, and what to change.

The public API is what this package exports, as listed in ``plantrel.api``. Its other modules are
internal.
"""

import importlib
from typing import TYPE_CHECKING

from plantrel.version import __version__ as __version__

if TYPE_CHECKING:
    from plantrel.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            api = importlib.import_module("plantrel.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'plantrel' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
