PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test lint screenshots benchmark

run: $(VENV)/has-app
	@$(BIN)/dvtui $(NETWORK)

test: $(VENV)/has-test
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/has-test $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

screenshots: $(VENV)/has-test
	$(BIN)/python -m screenshots

benchmark: $(VENV)/has-benchmark
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA))

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.$(if $(filter app,$*),,[$*])'
	@touch $@
