PYTHON ?= python3
BIN := .venv/bin
PUBLISH := $(BIN)/python -m tools.publish
READY := .venv/.ready

# NAMES limits a target to some notebooks or benchmarks: make record NAMES=sharek
.PHONY: run test lint lab notebooks record verify bench

run: $(READY)
	$(BIN)/ridekit run $(NAMES)

test: $(READY)
	$(BIN)/pytest -q -n 2
	$(BIN)/pytest -q -n 2 --dist loadscope --nbval --nbval-current-env notebooks

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter lab notebooks/00_overview.ipynb --notebook-dir=.

notebooks: $(READY)
	$(PUBLISH) notebooks $(NAMES)
	$(PUBLISH) pages

record: $(READY)
	$(PUBLISH) record $(NAMES)
	$(PUBLISH) notebooks $(if $(NAMES),$(NAMES) overview)
	$(PUBLISH) pages

verify: $(READY)
	$(BIN)/ridekit verify $(NAMES)

bench: $(READY)
	$(BIN)/python -m tests.benchmarks $(NAMES)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ridekit needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned libraries into .venv, which takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -e .
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary :all: routingkit-cch==0.1.4 2>/dev/null \
		|| echo "routingkit-cch has no wheel for this machine. The answers are the same without it."
	touch $@
