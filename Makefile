# Each target does its own set-up in .venv. It needs Python 3.11 or later and a C/C++ compiler.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import tomllib' 2>/dev/null && echo $$python && break; done)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
COMPILED := $(shell find ipm kkt linsolve -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')
BASE ?= main
COMMITS ?= HEAD^!
ROUTES ?= wheel sdist git

# Install a list of requirements from pyproject.toml, without building the project each time.
install = $(BIN)/python -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb")); \
	print(*$(1), sep="\n")' > $@.txt && $(PIP) -r $@.txt && touch $@

.PHONY: run test test-install lint bench bench-compare bench-history bench-publish bench-machine docs
.NOTPARALLEL:

run: .venv/.built
	$(BIN)/ipm solve examples/bakery.mps

test: .venv/.built .venv/.tools
	$(BIN)/python -m pytest -q

test-install: .venv/.built .venv/.tools
	$(BIN)/python -m pytest -q -m install $(ROUTES:%='tests/test_packaging.py::test_an_install[%]')

lint: .venv/.built .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.built bench-machine
	$(BIN)/asv run --python=same --show-stderr $(or $(BENCH),--quick)

# These measure commits, each built in asv's own environment, and not the work tree.
bench-compare: bench-machine
	$(BIN)/asv continuous --show-stderr $(BENCH) $(BASE) HEAD

bench-history: bench-machine
	$(BIN)/asv run --show-stderr --skip-existing-successful $(BENCH) $(COMMITS)

bench-publish: .venv/.tools
	$(BIN)/asv publish

docs: .venv/.built .venv/.docs
	$(BIN)/python -m ipm.options.reference docs/options.md
	$(BIN)/python docs/site/source_links.py
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict --config-file docs/site/mkdocs.yml

$(BIN)/pip:
	$(if $(PYTHON),,$(error ipmkit needs Python 3.11 or later; name one with PYTHON=/path/to/python))
	$(PYTHON) -m venv .venv

.venv/.requirements: pyproject.toml | $(BIN)/pip
	@echo "Installing the requirements into .venv"
	@$(call install,p["build-system"]["requires"] + p["project"]["dependencies"])

.venv/.tools: pyproject.toml | $(BIN)/pip
	@echo "Installing the development tools into .venv"
	@$(call install,p["project"]["optional-dependencies"]["dev"])

.venv/.docs: pyproject.toml | $(BIN)/pip
	@echo "Installing the manual's tools into .venv"
	@$(call install,p["project"]["optional-dependencies"]["docs"])

.venv/.built: .venv/.requirements $(COMPILED)
	@echo "Compiling ipmkit"
	@$(PIP) --no-build-isolation --no-deps --editable .
	@touch $@

# Without this, asv stops to ask about a machine whose name it has not met.
bench-machine: .venv/.tools
	@$(BIN)/asv machine --yes > /dev/null
