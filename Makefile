PYTHON ?= python3
BIN := .venv/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check
# Many tests wait for a server or a browser, so there is one more process than cores.
PROCESSES ?= $(shell $(PYTHON) -c 'import os; print(min(os.cpu_count() + 1, 12))')
# The tests start many `fmea` processes, and without bytecode each would compile the source again.
PYTEST = env -u PYTHONDONTWRITEBYTECODE $(BIN)/pytest --numprocesses $(PROCESSES) --dist worksteal
SCRIPT_TESTS := $(wildcard tests/*/scripts/*.test.js)

.PHONY: run test test-slow test-services test-all test-lowest check check-python check-scripts bench screenshots lock

# As in: make run ARGS="--host 0.0.0.0 --port 8080"
run: .venv/for-running
	@exec $(BIN)/fmea serve $(ARGS)

test: .venv/for-developing check-scripts
	$(PYTEST) -m "not slow and not long" $(ARGS)

# What `test` leaves out, but for the long runs.
test-slow: .venv/for-developing node_modules/.package-lock.json
	$(PYTEST) -m "slow and not long" $(ARGS)

# Every test, on a throwaway PostgreSQL and Redis.
test-services: .venv/for-developing node_modules/.package-lock.json
	$(BIN)/python -m tests.services $(PYTEST) $(ARGS)

test-all: check-scripts test-services
	$(PYTEST) $(ARGS)
	$(BIN)/pytest --numprocesses 2 tests/packaging/installed.py

# The quick tests, with every direct dependency at the lowest version that pyproject.toml allows.
test-lowest: BIN := .venv-lowest/bin
test-lowest: .venv-lowest/installed node_modules/.package-lock.json
	$(PYTEST) -m "not slow and not long" $(ARGS)

check: check-python check-scripts

check-python: .venv/for-developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings

# Lints and types the scripts that start with "// @ts-check", as every new one does, and tests the scripts' logic.
check-scripts: node_modules/.package-lock.json
	node_modules/.bin/biome lint --error-on-warnings $$(grep -rlx '// @ts-check' static) tests/*/scripts
	node_modules/.bin/tsc
	node_modules/.bin/tsc --project tests
	node --test --test-reporter=dot $(or $(SCRIPT_TESTS),$(error No test of the scripts was found in tests/*/scripts/))

# ONLY picks some, as in: make bench ONLY="reading workshop"
bench: .venv/for-developing .venv/peers
	PYTHONPATH=.venv/peers $(BIN)/python -m tests.benchmarks $(ONLY)

screenshots: .venv/for-developing
	$(BIN)/pytest tests/browser/screenshots.py

# Needs uv. Versions that are locked already stay, unless ARGS=--upgrade.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate $(ARGS) \
		--extra dev pyproject.toml --output-file requirements-dev.lock
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--constraint requirements-dev.lock pyproject.toml --output-file requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Kite FMEA needs Python 3.11 or later. Try: make run PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/for-running: requirements.lock pyproject.toml | $(BIN)/python
	@echo "Installing into .venv. This takes a minute, once."
	$(INSTALL) --requirement requirements.lock
	$(INSTALL) --no-deps --editable .
	@touch $@

.venv/for-developing: requirements-dev.lock .venv/for-running
	$(INSTALL) --requirement requirements-dev.lock
	@touch $@

.venv-lowest/installed: BIN := .venv-lowest/bin
.venv-lowest/installed: pyproject.toml tests/packaging/lowest.py
	$(PYTHON) -m venv --clear .venv-lowest
	$(BIN)/python tests/packaging/lowest.py >.venv-lowest/requirements.txt
	$(INSTALL) --no-compile --requirement .venv-lowest/requirements.txt
	@touch $@

node_modules/.package-lock.json: package.json package-lock.json
	@command -v npm >/dev/null || { echo 'The tests need Node.js 20 or later, with npm.' >&2; exit 1; }
	npm ci --no-audit --no-fund

# Apart from the product's own packages, with whose versions theirs conflict.
.venv/peers: tests/benchmarks/peers.txt | $(BIN)/python
	rm -rf $@
	-$(INSTALL) --target $@ --requirement $<
