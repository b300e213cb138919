PYTHON ?= python3
BIN := .venv/bin
SOURCES := $(shell find core heuristic instances models toolkit validation -type d -not -name __pycache__)

.PHONY: demo test lint wheel-test floors-test

# A strict editable install links each file, so it is redone when a folder gains or loses one.
.venv/installed: EXTRAS := [dev]
.venv/installed .venv/runnable: pyproject.toml $(SOURCES)
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable '.$(EXTRAS)' --config-settings editable_mode=strict
	touch $@ .venv/runnable

demo: .venv/runnable
	$(BIN)/vrpb solve instances/examples/fleet.xlsx --speed 45

test: .venv/installed
	$(BIN)/pytest --numprocesses 2

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy -p vrpb
	$(BIN)/mypy benchmarks

# Installs a built wheel in an empty environment, and uses it outside the checkout.
wheel-test: .venv/installed
	set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(BIN)/python -m build --outdir "$$folder" . >/dev/null; \
	$(PYTHON) -m venv "$$folder/env"; cd "$$folder"; \
	env/bin/pip install --quiet vrpb-*.whl; \
	env/bin/vrpb generate --customers 20 --output day.vrp; \
	env/bin/vrpb solve day.vrp --output plan.sol --output plan.html; \
	env/bin/vrpb check day.vrp plan.sol

# Runs the tests with the oldest release of each dependency that pyproject.toml allows.
FLOORS := import re, tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	needs = project["dependencies"] + project["optional-dependencies"]["cluster"]; \
	print(*(re.sub(">=([^,]+).*", r"==\1", need) for need in needs), sep="\n")

floors-test:
	set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(PYTHON) -m venv "$$folder/env"; $(PYTHON) -c '$(FLOORS)' > "$$folder/floors.txt"; \
	"$$folder/env/bin/pip" install --quiet --requirement "$$folder/floors.txt" '.[test]'; \
	"$$folder/env/bin/pytest" --numprocesses 2
