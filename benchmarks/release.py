"""An earlier release of plantrel, taken from the repository's history, as a yardstick."""

import compileall
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.measure import FOLDER, process, require

COMMIT = "632612d"
ROOT = Path(__file__).parent.parent


def extracted_release():
    """Return what times a command of the release, or None if this clone lacks its commit."""
    command = ["git", "-C", ROOT, "archive", COMMIT, "plantrel", "plants"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        return None
    folder = Path(FOLDER.name, COMMIT)
    folder.mkdir(exist_ok=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    compileall.compile_dir(folder, quiet=1)
    # -P keeps the current folder, and so the checkout, off the path.
    python = partial(process, sys.executable, "-P", variables={"PYTHONPATH": str(folder)})
    found = python("-c", "import plantrel; print(plantrel.__file__)", repeats=1).output
    require(Path(found.strip()).is_relative_to(folder), f"{found} is not the release")
    return lambda *arguments, repeats=3: python(
        "-m", "plantrel", *arguments, "--format", "json", repeats=repeats
    )
