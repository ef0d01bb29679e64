"""Print each core dependency in pyproject.toml, pinned to the lowest version that it allows."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    if not re.fullmatch(r"[\w.-]+>=[\d.]+", requirement):
        sys.exit(f"cannot tell the lowest version of {requirement!r}; write it as NAME>=VERSION")
    sys.stdout.write(requirement.replace(">=", "==") + "\n")
