PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench soundness equilibria docs wheel-check

demo: .venv/installed
	$(BIN)/bearingrate compare thesis-rollers
	@echo
	$(BIN)/bearingrate compare thesis-balls
	@echo
	$(BIN)/bearingrate compare thin-section --method modern

test: .venv/installed-test
	$(BIN)/pytest

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(BIN)/python tests/benchmark.py

soundness: .venv/installed-test
	$(BIN)/python tests/soundness.py

equilibria: .venv/installed-test
	$(BIN)/python tests/equilibria.py

docs: .venv/installed-test
	$(BIN)/python docs/generate.py

wheel-check:
	PYTHON=$(PYTHON) bash .ci/wheel-check

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
