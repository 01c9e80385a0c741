PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
OLDEST := .venv-oldest
BUILD := pyproject.toml scripts/build_hook.py

# The tests start many processes, each of which would compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-readers bytecode chromium kernels lint stress oldest

run: .venv/installed
	$(BIN)/locopt $(ARGS)

# The kernels take longest, so they have one core to themselves. The other takes what needs none of them.
test: .venv/installed-dev
	$(MAKE) --no-print-directory -j 2 kernels chromium bytecode lint test-readers
	$(BIN)/pytest -n 2 --dist loadfile --ignore tests/readers

test-readers: .venv/installed-dev
	$(BIN)/pytest -q tests/readers

# pip would do this while the other core stood idle. As in pip, a file that does not compile is passed over.
bytecode: .venv/installed-dev
	$(BIN)/python -W ignore -m compileall -qq .venv/lib || true

chromium: .venv/installed-dev
	command -v chromium-headless-shell || $(BIN)/python scripts/find_chromium.py

# Once, or each of the tests' workers would compile them.
kernels: .venv/installed-dev
	$(BIN)/python -m locopt.precompile

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

stress: .venv/installed-dev
	$(BIN)/python -m tests.stress $(ARGS)

# The tests, but for the browser's, on the lower bounds in pyproject.toml. ARGS may name some of them.
oldest: $(OLDEST)/installed
	NUMBA_CACHE_DIR=$(CURDIR)/$(OLDEST)/kernels $(OLDEST)/bin/pytest --ignore tests/browser $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "locopt needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: $(BUILD) constraints.txt | $(BIN)/python
	@echo "Installing locopt into .venv. This takes a minute or two, once."
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: $(BUILD) constraints.txt | $(BIN)/python
	$(INSTALL) --no-compile --editable '.[dev]'
	@touch $@ .venv/installed

$(OLDEST)/installed: $(BUILD) scripts/lower_bounds.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python scripts/lower_bounds.py > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--constraint $(OLDEST)/bounds.txt --editable '.[dev]'
	@touch $@
