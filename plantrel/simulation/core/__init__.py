"""The simulation's core: one history at a time, in typed Python and the standard library alone.

A build compiles these modules with mypyc, into a folder that is named by the digest of their
source. So an edit can never hide behind a stale build: the source then runs as it is.
"""

import hashlib
import importlib.machinery
import os
from pathlib import Path

PLAIN_VARIABLE = "PLANTREL_UNCOMPILED"
"""Set this in the environment to run the source even where there is a build."""


def compiled_folder() -> Path:
    """Return where the build of this very source belongs."""
    here = Path(__file__).parent
    text = "".join(file.read_text("utf-8") for file in sorted(here.glob("*.py")))
    return here / "compiled" / hashlib.sha256(text.encode()).hexdigest()[:12]


_build = compiled_folder()
_history = _build / f"history{importlib.machinery.EXTENSION_SUFFIXES[0]}"
IS_COMPILED = _history.is_file() and not os.environ.get(PLAIN_VARIABLE)
if IS_COMPILED:
    __path__.insert(0, str(_build))
