# Each target is one or two plain commands; docs/installing.md gives them for systems without make.
PYTHON ?= python3
PY := .venv/bin/python
ENV := .venv/.ready

ifdef DATA
export INEQLIB_DATA := $(DATA)
endif

.PHONY: all pdf env data summaries lab test lint verify reference lowest bench pins clean help

all: $(ENV) ## run every notebook and write reports/index.html (ARGS="spain -p waves=2013,2019")
	@$(PY) -m ineqlib run $(ARGS)

pdf: $(ENV) ## the same, and print each report and the review to a PDF; needs Chromium, Chrome or Edge
	@$(PY) -m ineqlib run --pdf $(ARGS)

env: $(ENV) ## create .venv with the pinned packages

# uv is the faster installer; pip takes over where uv cannot reach the index that pip is set to.
$(ENV): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	@echo "Installing the pinned packages into .venv"
	@test -x $(PY) || $(PYTHON) -m venv .venv
	@$(PY) -m pip install --quiet --disable-pip-version-check --constraint requirements.txt uv
	@$(PY) -m uv pip install --quiet --python $(PY) --compile-bytecode -r requirements.txt -e . \
		|| $(PY) -m pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	@touch $@

data: $(ENV) ## download the surveys and tables into the data folder
	$(PY) -m ineqlib fetch

summaries: $(ENV) ## rebuild data/summaries from the raw files
	$(PY) -m ineqlib summarize

lab: $(ENV) ## open the notebooks in JupyterLab
	$(PY) -m jupyterlab --FileContentsManager.preferred_dir=notebooks

test: $(ENV) ## run the tests; those on real data are skipped without DATA
	$(PY) -m pytest -q -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(ENV) ## check style, types and the direction of imports
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(PY) .venv/bin/lint-imports

verify: $(ENV) ## rerun and compare with reports/reference
	$(PY) -m ineqlib verify

reference: $(ENV) ## rewrite reports/reference from the full data
	$(PY) -m ineqlib reference

lowest: $(ENV) ## run the studies on the lowest versions that pyproject.toml allows, in .venv-lowest
	$(PY) -m uv venv --quiet --clear --python $(PY) .venv-lowest
	$(PY) -m uv pip install --quiet --python .venv-lowest/bin/python --resolution lowest-direct -e .
	.venv-lowest/bin/python -m ineqlib verify

bench: $(ENV) ## time ineqlib beside its peers, which go into .venv-bench
	test -x .venv-bench/bin/python || $(PYTHON) -m venv .venv-bench
	$(PY) -m uv pip install --quiet --python .venv-bench/bin/python --compile-bytecode \
		--constraint requirements.txt -r benchmarks/requirements.txt -e .
	.venv-bench/bin/python benchmarks/run.py $(ARGS)
	$(if $(ARGS),,$(PY) benchmarks/whole_runs.py)

pins: $(ENV) ## rewrite requirements.txt from pyproject.toml
	$(PY) -m uv pip compile --quiet --universal --python-version 3.11 --fork-strategy fewest \
		--all-extras --no-header --no-annotate pyproject.toml -o requirements.txt

clean: ## remove generated reports and caches; keep the reference run, the data and .venv
	find reports -mindepth 1 -maxdepth 1 ! -name reference -exec rm -rf {} +
	rm -rf .pytest_cache .mypy_cache .ruff_cache .import_linter_cache

help: ## list the targets
	@awk -F':.*## ' '/^[a-z]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile
	@echo "DATA=folder     read raw files from there (default data/raw)"
