PYTHON ?= python3
# Another Python needs its own environment: make test PYTHON=python3.13 VENV=.venv-3.13
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo lab test test-oldest lint export outputs handouts bench site browser package
.PRECIOUS: $(VENV)/.has-%
.DELETE_ON_ERROR:

demo: $(VENV)/.has-base
	$(BIN)/python -m convopt

lab: $(VENV)/.has-lab
	$(BIN)/jupyter lab --allow-root nbs/index.ipynb

# NB="nbs/02_kernel.ipynb ..." limits `test` and `outputs` to those notebooks.
test: $(VENV)/.has-dev
	$(BIN)/python tools/test_book.py $(NB)

# The oldest dependencies have no wheels for a new Python, so run this with the oldest one supported.
test-oldest:
	$(MAKE) test VENV=$(VENV)-oldest PINS=$(VENV)-oldest/pins.txt

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy convopt

export: $(VENV)/.has-dev
	$(BIN)/ruff format --quiet .
	$(BIN)/nbdev-export

outputs: export
	$(BIN)/python tools/refresh_outputs.py $(NB)

handouts: $(VENV)/.has-dev
	$(BIN)/python tools/handouts.py

bench: $(VENV)/.has-bench
	$(BIN)/python -m convopt.benchmark.run

site: $(VENV)/.has-site
	$(BIN)/python tools/build_site.py

# Needs Chromium: on PATH, or named by CHROMIUM=/path/to/it.
browser: site $(VENV)/.has-browser
	$(BIN)/python tools/test_site.py
	$(BIN)/python tools/test_lab.py

package: $(VENV)/.has-dev
	$(BIN)/python tools/test_package.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/pins.txt: settings.ini tools/oldest_pins.py | $(BIN)/python
	$(BIN)/python tools/oldest_pins.py > $@

# One stamp for each extra in settings.ini, so that a target installs only what it needs.
$(VENV)/.has-%: settings.ini setup.py pyproject.toml $(PINS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PINS:%=--constraint %) --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
