PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
INSTALL := $(PIP) -c constraints.txt -e

.PHONY: demo test test-slow docs constraints

# Verify the synthetic sample fleet in ./demo.
demo: .venv/.product
	test -f demo/ships.csv || $(BIN)/aisfuel init demo --sample
	$(BIN)/aisfuel run demo

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup -m "not slow"

# Real servers, browsers and installs, and tests of many whole runs.
test-slow: .venv/.dev .venv/duckdb-lts
	AISFUEL_TEST_DUCKDB_LTS=$(CURDIR)/.venv/duckdb-lts \
		$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup -m slow

# Rewrite the pages that are made from the schemas.
docs: .venv/.product
	$(BIN)/python docs/generate.py

# Pin the newest versions that pyproject.toml allows. Needs uv.
constraints:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --upgrade \
		--no-header --no-annotate --quiet --output-file constraints.txt

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# DuckDB's long-term release, in which the tests open every view.
.venv/duckdb-lts: .venv/pyvenv.cfg
	$(PIP) --no-deps --upgrade --target $@ 'duckdb==1.4.*'

.venv/.product: .venv/pyvenv.cfg pyproject.toml constraints.txt
	@echo "Installing into .venv; the first time takes a minute or two."
	$(INSTALL) .
	@touch $@

.venv/.dev: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) '.[dev]'
	@touch .venv/.product $@
