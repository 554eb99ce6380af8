PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo lab test lint export outputs handouts bench
.PRECIOUS: .venv/.has-%

demo: .venv/.has-base
	$(BIN)/python -m convopt

lab: .venv/.has-lab
	$(BIN)/jupyter lab nbs/index.ipynb

# NB="nbs/02_kernel.ipynb ..." limits `test` and `outputs` to those notebooks.
test: .venv/.has-dev
	$(BIN)/python tools/test_book.py $(NB)

lint: .venv/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy convopt

export: .venv/.has-dev
	$(BIN)/ruff format --quiet .
	$(BIN)/nbdev-export

outputs: export
	$(BIN)/python tools/refresh_outputs.py $(NB)

handouts: .venv/.has-dev
	$(BIN)/python tools/handouts.py

bench: .venv/.has-bench
	$(BIN)/python -m convopt.benchmark.run

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each extra in settings.ini, so that a target installs only what it needs.
.venv/.has-%: settings.ini setup.py pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
