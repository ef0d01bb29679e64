"""What all commands share: help, formats, batches, files and exit statuses."""

import csv
import io
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import nullcontext
from pathlib import Path

import pytest

import plantrel
from plantrel.cli.main import COMMANDS, cli
from plantrel.diagram import compile as compiling
from plantrel.diagram import networks
from tests.helpers import close, failing, parallel

PLANTREL = [sys.executable, "-m", "plantrel"]
ANALYSES = [
    "maxflow gas_supply",
    "reliability gas_supply",
    "mc gas_supply --samples 1000",
    "birnbaum gas_supply --top 87",
    "birnbaum gas_supply --method sampled --samples 1000",
    "cutsets gas_supply --paths",
    "bounds lng_terminal",
    "redundancy reforming --spares 3",
    "layout didactic --add 1 --remove 1",
    "availability starter --until 100",
    "hazard gas_supply_earthquake --intensity 0.3 --points 5",
    "resilience lng_boil_off",
    "resilience lng_boil_off --scenario three_compressors",
    "compare didactic didactic_fault_tree",
]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_the_help_run(name, run):
    shutil.copytree(Path(__file__).parents[2] / "docs/examples", run.folder, dirs_exist_ok=True)
    examples = run(name, "--help").stdout.partition("Example:\n")[2].splitlines()
    assert examples
    assert name in run("--help").stdout
    for example in examples:
        run(*shlex.split(example)[1:])


def test_an_option_has_one_description_everywhere():
    meanings = {}
    for name in COMMANDS:
        for option in cli.get_command(None, name).params:
            meanings.setdefault(option.opts[-1], set()).add(getattr(option, "help", None))
    assert {name for name, texts in meanings.items() if len(texts) > 1} == {
        "--only",
        "--output",
        "--target",
        "--top",
    }


@pytest.mark.parametrize("command", ANALYSES)
def test_every_analysis_has_every_format(command, run):
    assert max(map(len, run(*command.split()).stdout.splitlines())) <= 80
    result = run.json(*command.split())
    assert (result["version"], result["method"] in ("exact", "sampled")) == (
        plantrel.__version__,
        True,
    )
    assert "target" in result["settings"]
    run(*command.split(), "-o", "out.csv")
    assert {(row["plant"], row["method"]) for row in rows_of(run.read("out.csv"))} == {
        (result["plant"], result["method"])
    }


def test_data_has_full_precision(run):
    exact = plantrel.reliability(plantrel.load("gas_supply"))
    assert run.json("reliability", "gas_supply")["failure_probability"] == exact.failure_probability
    rows = rows_of(
        run("reliability", "gas_supply", "--format", "csv", "--rows", "distribution").stdout
    )
    assert [float(row["probability"]) for row in rows] == [
        level.probability for level in exact.distribution
    ]


def test_an_infinite_measure_is_null_in_json(run):
    assert (
        run.json("birnbaum", run.write("p.json", parallel(failing(0.1))))["variables"][0]["rrw"]
        is None
    )


def test_several_plants_and_a_sweep_make_one_tidy_table(run):
    output = run(
        "reliability", "didactic", "gas_supply", "--sweep", "target=0.5:1:2", "--format", "csv"
    ).stdout
    rows = rows_of(output)
    assert [(row["plant"][:3], row["target"]) for row in rows] == [
        ("Did", "0.5"),
        ("Did", "1.0"),
        ("Gas", "0.5"),
        ("Gas", "1.0"),
    ]
    assert [float(row["failure_probability"]) for row in rows[1:3]] == close(
        [0.391929165739, 0.183856171667]
    )


def test_a_sweep_of_a_probability_compiles_once(run, monkeypatch):
    calls, original = [], networks.order_arcs
    monkeypatch.setattr(compiling, "_recent", {})
    monkeypatch.setattr(networks, "order_arcs", lambda *given: calls.append(1) or original(*given))
    results = run.json("birnbaum", "didactic", "--sweep", "types.pipe.failure_probability=0,3%,1")[
        "results"
    ]
    assert [result["failure_probability"] for result in results[1:]] == close([0.391929165739, 1])
    assert len(calls) == 1


def test_an_override_changes_one_entry_even_where_an_alias_shares_it(run):
    text = "stages: [a]\ntarget: 1\nstations:\n"
    text += "  1.1: &s {stage: a, capacity: 1, reliability: 0.9}\n  b: *s\n"
    result = run.json(
        "reliability", run.write("p.yaml", text), "--set", "stations.1.1.reliability=50%"
    )
    assert result["failure_probability"] == close(0.05)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("reliabilty starter", "did you mean reliability?"),
        ("reliability missing.yaml", "missing.yaml:1:1"),
        ("reliability gas_suply", "did you mean gas_supply?"),
        ("reliability .", "cannot read"),
        ("reliability starter --fail p1", "did you mean P1?"),
        ("reliability starter --target nan", "finite"),
        ("reliability starter --target -1", "0 or more"),
        ("reliability reforming --target 2", "process graph"),
        ("reliability starter --set types.pmup.mttr=1", "did you mean pump?"),
        ("reliability starter --set types.pump.mtr=1", "did you mean mttr?"),
        ("reliability starter --set types.pump.mttr=-1", "with types.pump.mttr=-1"),
        ("reliability starter --sweep target=1:2", "FROM:TO:COUNT"),
        ("reliability starter -o out.xlsx", "add --format"),
        ("reliability starter -o nowhere/out.csv", "no such folder"),
        ("reliability starter --format csv --rows flows", "distribution"),
        ("reliability starter --plot out.gif", ".svg"),
        ("reliability starter --sweep target=1 --sweep target=2", "give one"),
        ("mc starter --samples 1.5", "whole"),
        ("mc starter --samples 0", "at least 1"),
        ("hazard starter", "no hazard"),
        ("resilience lng_boil_off --scenario two", "two_compressors"),
        ("resilience lng_boil_off --nominal 1", "recorded series"),
        ("resilience", "give a PLANT"),
        ("redundancy starter --limit cots=1", "did you mean cost?"),
        ("layout starter", "--add"),
        ("birnbaum gas_supply --method exact --memory 0.001", "plantrel mc"),
    ],
)
def test_what_cannot_run_exits_2_with_a_remedy(command, message, run):
    result = run(*command.split(), status=2)
    assert message in result.stderr
    assert not result.stdout


@pytest.mark.parametrize(
    "command",
    [
        "reliability p.json -o p.json",
        "reliability p.json -o link.json",
        "check p.json -o ./p.json",
        "compare starter p.json -o p.json",
        "redundancy p.json --spares 1 --write p.json",
        "export p.json -o p.json",
        "import p.json --target 1 -o p.json --force",
        "resilience --series p.json --nominal 0 --max 1 -o p.json",
    ],
)
def test_an_input_is_never_overwritten(command, run):
    before = run.read(run.write("p.json", parallel(failing(0.1))))
    (run.folder / "link.json").symlink_to("p.json")
    assert "never overwritten" in run(*command.split(), status=2).stderr
    assert run.read("p.json") == before


def test_init_keeps_an_existing_file_unless_forced(run):
    run.write("plant.yaml", "mine")
    assert "--force" in run("init", status=2).stderr
    run("init", "--force")
    run("check", "plant.yaml", "--strict")


def test_a_failed_write_leaves_the_old_file_and_no_other(run, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    run.write("out.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space" in run("reliability", "starter", "-o", "out.csv", status=2).stderr
    assert {path.name: path.read_text() for path in run.folder.iterdir()} == {"out.csv": "old"}


def test_a_closed_pipe_gives_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run(
        [*PLANTREL, "birnbaum", "gas_supply"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_an_ascii_terminal_gets_ascii():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    output = subprocess.check_output([*PLANTREL, "birnbaum", "gas_supply"], env=environment)
    assert b"########" in output


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_prints_the_estimate_so_far(jobs):
    screen, terminal = os.openpty()
    child = subprocess.Popen(
        [*PLANTREL, "mc", "gas_supply", "--samples", "1e12", "--jobs", jobs, "--time-limit", "120"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    os.close(terminal)
    shown = b""
    while b"Sampling" not in shown:  # the progress bar
        shown += os.read(screen, 4096)
    time.sleep(0.2)
    os.killpg(child.pid, signal.SIGINT)
    output = child.communicate()[0]
    os.close(screen)
    assert (child.returncode, b"Interrupted" in output, b"95% interval" in output) == (
        0,
        True,
        True,
    )


def test_help_loads_no_engine_and_analyses_load_no_extra():
    code = "import sys; from plantrel.cli.main import cli\n"
    code += "cli(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    for arguments, unwanted in (
        (["--help"], {"numpy", "pydantic"}),
        (["birnbaum", "starter"], {"matplotlib", "openpyxl", "distributed", "scipy"}),
        (["birnbaum", "gas_supply"], {"numpy.polynomial", "plantrel.model.failure.renewal"}),
    ):
        loaded = subprocess.check_output(
            [sys.executable, "-c", code, *arguments], text=True
        ).splitlines()[-1]
        assert unwanted.isdisjoint(loaded.split())


@pytest.mark.parametrize(
    ("command", "extra"),
    [
        ("draw starter -o a.svg", "plot"),
        ("report starter -o a.html", "plot"),
        ("birnbaum starter --plot a.png", "plot"),
        ("mc starter --scheduler unused", "cluster"),
        ("import book.xlsx --target 1", "xlsx"),
    ],
)
def test_a_missing_extra_gives_the_install_command(command, extra, run, monkeypatch):
    for module in ("matplotlib", "pygraphviz", "distributed", "openpyxl"):
        monkeypatch.setitem(sys.modules, module, None)
    run.write("book.xlsx", b"PK\x03\x04")
    assert f'pip install ".[{extra}]"' in run(*command.split(), status=2).stderr
    assert run("draw", "starter").stdout.startswith("digraph")


@pytest.mark.parametrize(
    "command",
    [
        "reliability",
        "birnbaum",
        "mc --samples 99",
        "redundancy --spares 1",
        "layout --add 1",
        "check",
    ],
)
def test_a_result_that_ignores_joint_statements_says_so(command, run):
    data = parallel(failing(0.1), failing(0.1), requirements={"max_failure_probability": 0.1})
    data["joint_failures"] = [{"variables": ["s0", "s1"], "probability": 0.09}]
    assert "independence" in run(*command.split(), run.write("p.json", data)).stdout


def test_an_override_that_a_probability_overrules_is_flagged(run):
    assert "[overruled]" in run("reliability", "didactic", "--set", "types.pipe.mttf=5").stderr


def test_long_tags_fit_the_table(run):
    data = parallel()
    data["stations"] = {
        f"Booster-Pump-P-4102{k}": {"stage": "only", "capacity": 1, **failing(1.234e-5)}
        for k in "AB"
    }
    assert max(map(len, run("birnbaum", run.write("p.json", data)).stdout.splitlines())) <= 80


def test_an_interrupted_batch_says_what_was_not_done(run, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("plantrel.cli.options.progress_bar", lambda _: nullcontext(interrupt))
    result = run(
        "birnbaum", "didactic", "starter", "--method", "sampled", "--format", "json", status=130
    )
    assert ('"interrupted": true' in result.stdout, "1 of 2 runs" in result.stderr) == (True, True)


@pytest.mark.parametrize(
    ("word", "reply"), [("gas_supply_", "plain,gas_supply_earthquake"), ("my", "file,my")]
)
def test_the_shell_completes_shipped_plants_and_files(word, reply):
    variables = {
        "_PLANTREL_COMPLETE": "bash_complete",
        "COMP_WORDS": f"plantrel mc {word}",
        "COMP_CWORD": "2",
    }
    assert subprocess.check_output(PLANTREL, env=os.environ | variables, text=True).strip() == reply
