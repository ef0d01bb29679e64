"""Check an installed wheel: its core is compiled, and gives the results of its own source."""

import os
import subprocess
import sys


def plantrel(*arguments, uncompiled=""):
    command = [sys.executable, "-P", "-m", "plantrel", *arguments]
    return subprocess.check_output(command, env=os.environ | {"PLANTREL_UNCOMPILED": uncompiled})


if b"uncompiled" in plantrel("--version"):
    sys.exit("the wheel's core is not compiled")
simulate = "simulate", "oxygen_supply", "--histories", "20", "--format", "json"
if plantrel(*simulate) != plantrel(*simulate, uncompiled="1"):
    sys.exit("the compiled core and its source give different results")
