PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST ?= $(VENV)/lowest
# Some tests wait for a terminal or a time limit, so a third process pays even on two cores.
PYTEST_FLAGS ?= -n 3 --dist worksteal

IS_RECENT = import sys; sys.exit(sys.version_info < (3, 10))
TOO_OLD = "dvtui needs Python 3.10 or later, and $(PYTHON) is $$($(PYTHON) --version 2>/dev/null || echo missing)." \
	"Name a newer one, as in: make $(MAKECMDGOALS) PYTHON=python3.12"
NEW_VENV = if $(PYTHON) -c '$(IS_RECENT)' 2>/dev/null; then $(PYTHON) -m venv --clear $(VENV); \
	else echo $(TOO_OLD) >&2; false; fi

.PHONY: run test test-lowest lint screenshots benchmark

run: $(VENV)/has-app
	@$(BIN)/dvtui $(NETWORK)

test: $(VENV)/has-test
	$(BIN)/pytest -q $(PYTEST_FLAGS)

# The tests on the lowest version of each dependency that pyproject.toml allows, in an environment of its own.
# Those versions have no builds for a recent Python, so give the oldest: make test-lowest PYTHON=python3.10
test-lowest: $(LOWEST)/has-lowest
	$(LOWEST)/bin/pytest -q $(PYTEST_FLAGS) --ignore tests/tui/test_snapshots.py

lint: $(VENV)/has-test $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

screenshots: $(VENV)/has-test
	$(BIN)/python -m screenshots

benchmark: $(VENV)/has-benchmark
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA))

# An environment whose Python is too old, or gone, is made again.
$(VENV)/has-%: pyproject.toml
	@$(BIN)/python -c '$(IS_RECENT)' 2>/dev/null && test -x $(BIN)/pip || $(NEW_VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.$(if $(filter app,$*),,[$*])'
	@touch $@

# The tests read DOT through networkx, whose lowest version needs an older pydot.
$(LOWEST)/has-lowest: pyproject.toml Makefile
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --editable '.[test]'
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --requirement $(LOWEST)/lowest.txt 'pydot<4'
	@touch $@
