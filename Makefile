# Each target sets up what it needs in .venv. It takes Python 3.11 or later: choose one with `make PYTHON=python3.13`.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: audit test fuzz lint setup

audit: $(INSTALLED)
	$(BIN)/lemmacheck audit

# The paper's claims spread over the cores by themselves, and share premises that xdist's workers would each check.
test: $(INSTALLED)
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal tests
	$(BIN)/pytest -q verify

# Random claims against a separate evaluator, on all cores: `make fuzz COUNT=1000 FIRST=50000`.
COUNT ?= 20000
FIRST ?= 0
fuzz: $(INSTALLED)
	$(BIN)/python -m tests.fuzz --count $(COUNT) --first $(FIRST)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@test -x $(BIN)/pip || { \
	  $(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")' \
	  && $(PYTHON) -m venv .venv; }
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@
