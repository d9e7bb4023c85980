# Each target does its own set-up in .venv. It needs Python 3.11 or later and a C/C++ compiler.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import tomllib' 2>/dev/null && echo $$python && break; done)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
MPI := build/mpi
SITE := 'import sysconfig; print(sysconfig.get_path("purelib"))'
COMPILED := $(shell find ipm kkt linsolve -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')
BASE ?= main
COMMITS ?= HEAD^!
ROUTES ?= wheel sdist git

# Install a list of requirements from pyproject.toml, without building the project each time.
install = $(BIN)/python -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb")); \
	print(*$(1), sep="\n")' > $@.txt && $(PIP) -r $@.txt && touch $@

.PHONY: run test test-install test-mpi lint bench bench-compare bench-history bench-publish bench-machine docs
.NOTPARALLEL:

run: .venv/.built
	$(BIN)/ipm solve examples/bakery.mps

test: .venv/.built .venv/.tools
	$(BIN)/python -m pytest -q

test-install: .venv/.built .venv/.tools
	$(BIN)/python -m pytest -q -m install $(ROUTES:%='tests/test_packaging.py::test_an_install[%]')

test-mpi: .venv/.built .venv/.tools $(MPI)/.ready
	$(MPI)/bin/python -c 'import mumps, mpi4py; mumps.DMumpsContext'
	$(MPI)/bin/python -m pytest -q tests/linsolve/test_mumps.py tests/ipm/test_ranks.py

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

# MUMPS and MPI come from conda-forge. The same version of Python takes everything else from .venv,
# so ipmkit is not compiled again.
$(MPI)/.ready: | $(BIN)/pip
	@command -v micromamba > /dev/null || \
		{ echo "make test-mpi needs micromamba on the PATH, to install MUMPS and MPI" >&2; exit 1; }
	@echo "Installing MUMPS and MPI into $(MPI)"
	@rm -rf $(MPI)
	@micromamba create --yes --quiet --prefix "$(CURDIR)/$(MPI)" --override-channels -c conda-forge \
		python=$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_python_version())') \
		pip mumps-mpi mpich mpi4py 'libblas=*=*openblas'
	@CMAKE_PREFIX_PATH="$(CURDIR)/$(MPI)" $(MPI)/bin/python -m pip install --quiet --no-deps \
		--no-cache-dir 'pymumps>=0.4,<0.5'
	@echo "import site; site.addsitedir('$$($(BIN)/python -c $(SITE))')" \
		> "$$($(MPI)/bin/python -c $(SITE))/ipmkit-venv.pth"
	@printf '#!/bin/sh\nexec "%s" -m ipm "$$@"\n' "$(CURDIR)/$(MPI)/bin/python" > $(MPI)/bin/ipm
	@chmod +x $(MPI)/bin/ipm
	@touch $@

# Without this, asv stops to ask about a machine whose name it has not met.
bench-machine: .venv/.tools
	@$(BIN)/asv machine --yes > /dev/null
