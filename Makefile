PYTHON ?= python3
BIN := .venv/bin
MEASURE := PYTHONPATH=tests $(BIN)/python -m

.PHONY: demo test test-lowest lint bench soundness equilibria pin docs wheel-check

demo: .venv/installed
	$(BIN)/bearingrate compare thesis-rollers
	@echo
	$(BIN)/bearingrate compare thesis-balls
	@echo
	$(BIN)/bearingrate compare thin-section --method modern

test: .venv/installed-test
	$(BIN)/pytest --numprocesses auto --dist worksteal

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(MEASURE) measures.benchmark

soundness: .venv/installed-test
	$(MEASURE) measures.soundness

equilibria: .venv/installed-test
	$(MEASURE) measures.equilibria

pin: .venv/installed-test
	$(MEASURE) measures.interface

docs: .venv/installed-test
	$(BIN)/python docs/generate.py

test-lowest:
	PYTHON=$(PYTHON) bash .ci/lowest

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
