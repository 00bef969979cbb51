# Every target sets up what it needs in .venv. Choose another interpreter with PYTHON=python3.12.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --constraint constraints.txt
# uv installs the same versions in a fraction of pip's time, but does not read pip's settings. If it fails, pip is used.
UV := $(BIN)/uv pip install --quiet
QUICK := --quick
PYTEST := pytest --numprocesses=2 --dist=loadgroup --no-loadscope-reorder
# Most installed modules are never imported, so the others are compiled on first use, and must be kept.
export PYTHONDONTWRITEBYTECODE =

.PHONY: demo serve check test test-all lint portability floors qgis openapi manual benchmarks

demo: .venv/installed
	$(BIN)/transecta demo

serve: .venv/installed
	$(BIN)/transecta serve

# For everyday use: the linters, and the tests that need no service, PostGIS or browser.
check: lint
	OPENBLAS_NUM_THREADS=1 $(BIN)/$(PYTEST) --library $(ARGS)

test: .venv/installed-dev .venv/generator/installed node_modules/installed
	@sh scripts/system-packages.sh tests
	OPENBLAS_NUM_THREADS=1 $(BIN)/$(PYTEST) $(QUICK) $(ARGS)

# The same, with the long tests that tests/thorough.txt lists.
test-all:
	$(MAKE) test QUICK=

lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

# Finds calls that do not exist on Windows or macOS.
portability: .venv/installed-dev
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

# The oldest versions that pyproject.toml allows, in an environment of their own.
floors: .venv/created .venv/generator/installed node_modules/installed
	@sh scripts/system-packages.sh tests
	$(PYTHON) -m venv --clear .venv/floors
	$(BIN)/python scripts/floors.py > .venv/floors/constraints.txt
	.venv/floors/bin/python -m pip install --quiet --no-compile --constraint .venv/floors/constraints.txt --editable '.[dev]'
	OPENBLAS_NUM_THREADS=1 .venv/floors/bin/$(PYTEST) $(ARGS)

# QGIS runs only in the system's own Python.
qgis: .venv/installed
	@sh scripts/system-packages.sh qgis
	$(BIN)/python -m tests.systems.qgis_files build/qgis
	/usr/bin/python3 tests/systems/qgis_check.py build/qgis

openapi: .venv/installed
	$(BIN)/transecta openapi > openapi.yaml

manual: .venv/installed-dev
	$(BIN)/python scripts/manual.py

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

.venv/created:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || sh scripts/system-packages.sh python
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "Transecta needs Python 3.11 or newer.")'
	$(PYTHON) -m venv .venv
	@touch $@

.venv/installed: .venv/created pyproject.toml constraints.txt
	$(PIP) --editable .
	@touch $@

.venv/installed-dev: .venv/created pyproject.toml constraints.txt
	$(PIP) uv
	export HATCH_BUILD_NO_HOOKS=true; \
	    $(UV) --python .venv --constraint constraints.txt --editable '.[dev]' || $(PIP) --editable '.[dev]'
	$(BIN)/python scripts/manual.py
	@touch $@ .venv/installed

.venv/generator/installed: tests/generator.txt | .venv/installed-dev
	$(PYTHON) -m venv --without-pip .venv/generator
	$(UV) --python .venv/generator --requirement tests/generator.txt || \
	    $(BIN)/python -m pip --python .venv/generator install --quiet --no-compile --disable-pip-version-check --requirement tests/generator.txt
	@touch $@

# The tools that check the web page's JavaScript, and the tests' sign-in provider. Transecta itself needs no Node.
node_modules/installed: package-lock.json
	@sh scripts/system-packages.sh node
	npm ci --silent --ignore-scripts --no-audit --no-fund
	@touch $@
