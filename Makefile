PYTHON ?= python3
VENV ?= .venv
ARGS ?= --country CA
MARKS ?= not slow
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: run test test-long lint bench bench-quick gallery test-oldest

run: $(VENV)/.with-base
	$(BIN)/hubfinder run $(ARGS)

test: $(VENV)/.with-test
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m "$(MARKS)"

test-long:
	$(MAKE) test MARKS=slow

lint: $(VENV)/.with-lint $(VENV)/.with-test $(VENV)/.with-bench
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=.:solver $(BIN)/lint-imports --no-cache

bench: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks

bench-quick: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks --quick

gallery: $(VENV)/.with-test
	$(BIN)/python maps/gallery.py

# The suite under the lowest version of each dependency that pyproject.toml admits.
test-oldest:
	$(PYTHON) -m venv --clear $(VENV)-oldest
	$(PYTHON) .ci/oldest.py > $(VENV)-oldest/constraints.txt
	$(MAKE) test VENV=$(VENV)-oldest PIP_OPTIONS="--constraint $(VENV)-oldest/constraints.txt"

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.version_info < (3, 11) and sys.exit('hubfinder needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.with-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
