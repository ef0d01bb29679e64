PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PEERS := .venv-peers
LOWEST := .venv-lowest
CORE := plantrel/simulation/core
PIP := -m pip install --quiet --disable-pip-version-check
# Only one rule compiles the core, so the rules that install dependencies are quick.
PLAIN := PLANTREL_UNCOMPILED=1
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
# An old kernel of OpenBLAS, which every processor of its family can run and none chooses by itself.
OLD_KERNEL := $(if $(filter x86_64 amd64,$(shell uname -m)),Nehalem,ARMV8)

.PHONY: demo test test-slow test-uncompiled test-kernel test-lowest lint bench docs clean
.NOTPARALLEL:

demo: $(VENV)/compiled  ## Run the main job on the gas supply plant
	$(BIN)/plantrel birnbaum plants/gas_supply.yaml

test: $(VENV)/test $(VENV)/compiled  ## Run all but the slow tests; keep this under two minutes on two cores
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/test $(VENV)/compiled  ## Run the rest, which include the examples in the docs
	$(PYTEST) -m slow

test-uncompiled: $(VENV)/test  ## Play single histories as they run where there is no C compiler
	$(PLAIN) $(PYTEST) -m "not slow" $(patsubst %,tests/simulation/test_%.py,histories rules lives restarts)

test-kernel: $(VENV)/test $(VENV)/compiled  ## Check the released figures with sums that are rounded in another order
	OPENBLAS_CORETYPE=$(OLD_KERNEL) $(PYTEST) tests/released -k released_figures

test-lowest: $(LOWEST)/ready  ## Run the main commands with the oldest dependencies allowed
	$(LOWEST)/bin/pytest tests/test_main_commands.py tests/engines/test_solver.py tests/files/test_yaml_parsers.py

lint: $(VENV)/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/compiled $(PEERS)/ready  ## GROUPS="main_job design" runs only some; CASES=FOLDER adds public models
	$(BIN)/python -m benchmarks.run --peers $(PEERS)/bin/python $(CASES:%=--cases %) $(GROUPS)

docs: $(VENV)/test  ## Rewrite what is generated: the key reference and the drawing
	$(BIN)/python docs/keys.py > docs/keys.md
	$(BIN)/plantrel draw gas_supply -o docs/gas_supply.svg

clean:
	rm -rf $(VENV) $(PEERS) $(LOWEST) $(CORE)/compiled

$(VENV)/core: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "plantrel needs Python 3.11 or later; set PYTHON")'
	$(PYTHON) -m venv $(VENV)
	$(PLAIN) $(BIN)/python $(PIP) --editable .
	touch $@

# pip hides the warning of a build that fell back to plain Python, but the version tells.
$(VENV)/compiled: $(VENV)/core hatch_build.py $(wildcard $(CORE)/*.py)
	PLANTREL_UNCOMPILED= $(BIN)/python $(PIP) --no-deps --editable .
	$(BIN)/plantrel --version
	touch $@

$(VENV)/test: $(VENV)/core
	$(PLAIN) $(BIN)/python $(PIP) --editable '.[test]'
	touch $@

$(VENV)/lint: $(VENV)/test
	$(PLAIN) $(BIN)/python $(PIP) --editable '.[lint]'
	touch $@

$(LOWEST)/ready: pyproject.toml .ci/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest_versions.py > $(LOWEST)/pins.txt
	$(PLAIN) $(LOWEST)/bin/python $(PIP) --requirement $(LOWEST)/pins.txt --editable . pytest hypothesis
	touch $@

$(PEERS)/ready: benchmarks/peers.txt
	$(PYTHON) -m venv $(PEERS)
	$(PLAIN) $(PEERS)/bin/python $(PIP) --requirement $< --editable .
	touch $@
