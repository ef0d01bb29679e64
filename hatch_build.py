"""Compile the simulation's core with mypyc, where there is a C compiler.

Without one, the wheel is pure Python. With PLANTREL_REQUIRE_COMPILED set, that is an error.
With PLANTREL_UNCOMPILED set, nothing is compiled.
"""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CORE = Path("plantrel/simulation/core")

# A fused multiply and add would round otherwise than Python does. The other flags let the compiler
# inline the core's many small methods.
SETUP = """\
import sys
from mypyc.build import mypycify
from setuptools import setup

modules = mypycify({sources!r}, group_name="plantrel.simulation.core.native")
for module in modules:
    if sys.platform != "win32":
        module.extra_compile_args += ["-ffp-contract=off", "-fvisibility=hidden"]
        module.extra_compile_args += ["-finline-limit=1000"] * (sys.platform == "linux")
setup(name="core", packages=[], ext_modules=modules)
"""


class CompileCore(BuildHookInterface):
    def initialize(self, version, build_data):
        core = Path(self.root) / CORE
        package = runpy.run_path(str(core / "__init__.py"), init_globals={"__path__": []})
        folder = package["compiled_folder"]()
        if os.environ.get(package["PLAIN_VARIABLE"]):
            return
        self._work = tempfile.TemporaryDirectory()
        try:
            built = compiled(core, Path(self._work.name))
        except subprocess.CalledProcessError as error:
            if os.environ.get("PLANTREL_REQUIRE_COMPILED"):
                raise RuntimeError(f"the core did not compile:\n{error.output}") from error
            self.app.display_warning("The simulation could not be compiled, and will run slowly.")
            return
        if version == "editable":
            shutil.rmtree(folder.parent, ignore_errors=True)
            folder.mkdir(parents=True)
            for file in built:
                shutil.copy(file, folder)
        else:
            inside = folder.relative_to(self.root)
            build_data["force_include"] |= {str(f): (inside / f.name).as_posix() for f in built}
            build_data.update(pure_python=False, infer_tag=True)


def compiled(core, work):
    """Compile a copy of the core, in packages that hold nothing else, and return the files."""
    (work / CORE).mkdir(parents=True)
    for package in (CORE, *CORE.parents[:-1]):
        (work / package / "__init__.py").touch()
    sources = [file for file in sorted(core.glob("*.py")) if file.stem != "__init__"]
    for file in sources:
        shutil.copy(file, work / CORE)
    names = [(CORE / file.name).as_posix() for file in sources]
    (work / "setup.py").write_text(SETUP.format(sources=names))
    command = [sys.executable, "setup.py", "build_ext", "--inplace"]
    subprocess.run(
        command,
        cwd=work,
        check=True,
        errors="replace",  # a compiler may write in another code page
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    return [file for file in (work / CORE).iterdir() if file.suffix in (".so", ".pyd")]
