"""The library behind the diagrams of fault trees, on a machine that is short of something."""

import json
import subprocess
import sys

import pytest
from scipy import stats

from tests.helpers import close

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets Linux's resource limits")

VOTE = {
    "fault_tree": {"top": "T", "gates": {"T": {"at_least": 10, "of": ["P"]}}},
    "variables": {"P": {"count": 47, "failure_probability": 0.1}},
}
TWO_CHAINS = """
from functools import reduce
from plantrel.diagram.circuits import StateCheck
from plantrel.diagram.functions import Functions, with_stack_for

def nodes():
    functions = Functions(checks, 1 << 17)
    bits = [functions.of(check) for check in reversed(checks)]
    chains = (reduce(functions.both, bits[start::2]) for start in (0, 1))
    return functions.both(*chains).node_count()

checks = [StateCheck(variable, (True, False)) for variable in range(20_000)]
print(with_stack_for(len(checks), nodes))
"""


def python(limit, *arguments, text=""):
    command = ["sh", "-c", f'ulimit {limit}; exec "$@"', "sh", sys.executable, *arguments]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("limit", ["-f 4", "-v 1000000"], ids=["disk", "addresses"])
def test_a_vote_is_exact_under_a_limit(limit):
    arguments = ["-m", "plantrel", "reliability", "-", "--method", "exact", "--format", "json"]
    found = json.loads(python(limit, *arguments, text=json.dumps(VOTE)).stdout)
    assert found["failure_probability"] == close(stats.binom.sf(9, 47, 0.1))


def test_a_diagram_for_which_the_system_has_no_memory_is_refused():
    script = "from plantrel.diagram.functions import Functions; Functions([], 1 << 28)"
    assert "TooLargeError: the system has too little" in python("-v 2000000", "-c", script).stderr


def test_a_deep_diagram_does_not_overflow_a_small_stack():
    assert python("-s 512", "-c", TWO_CHAINS).stdout == "20002\n"
