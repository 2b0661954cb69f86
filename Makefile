# Every target builds .venv first if it has to. ARGS is passed on to the target's command.

PYTHON ?= python3
BIN := .venv/bin
STUDENT := .venv/.student
AUTHOR := .venv/.author

.PHONY: help lab test lint notebooks slides site benchmarks

help: ## list the targets
	@sed -n 's/^\([a-z]*\):.*## /make \1|/p' Makefile | awk -F'|' '{printf "%-17s%s\n", $$1, $$2}'

lab: $(STUDENT) ## open the course in JupyterLab
	$(BIN)/python -m rpb_teach lab notebooks $(ARGS)

# The cells of a notebook share a kernel, so each file stays with one worker.
test: $(AUTHOR) ## run the tests, and every notebook under nbval
	$(BIN)/python -m pytest --nbval -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(AUTHOR) ## check style and types
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

notebooks: $(STUDENT) ## re-execute the notebooks and clean their outputs
	$(BIN)/python tools/refresh.py $(ARGS)

slides: $(AUTHOR) ## build the decks in build/slides
	$(BIN)/python tools/slides.py $(ARGS)

site: $(AUTHOR) ## build the site, decks included, in build/site
	$(BIN)/python tools/website.py $(ARGS)

benchmarks: $(AUTHOR) ## run every benchmark
	for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || exit 1; done

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
	  echo "rpb-teach needs Python 3.11 or later, and $(PYTHON) is $$($(PYTHON) -V 2>&1)."; \
	  echo "Name a newer one, as in: make $(MAKECMDGOALS) PYTHON=python3.12"; exit 1; } >&2
	$(PYTHON) -m venv .venv

$(STUDENT): pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install -c constraints.txt -e .
	@touch $@

$(AUTHOR): pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install -c constraints.txt -e ".[test,site]"
	@touch $@ $(STUDENT)
