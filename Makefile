PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint generate notebooks benchmark

demo: .venv/.installed
	@$(BIN)/steplift demo

test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

generate: .venv/.installed
	$(BIN)/python tools/generate.py

notebooks: .venv/.installed-dev
	$(BIN)/python tools/notebooks.py

benchmark: .venv/.installed-benchmark .venv/morph
	STEPLIFT_MORPH=.venv/morph/bin/python $(BIN)/python -m benchmarks $(PARTS)

.venv/morph: | $(BIN)/python
	$(PYTHON) -m venv $@
	$@/bin/python -m pip install --quiet --disable-pip-version-check morph-kgc

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
