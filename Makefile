# make test | lint | benchmark | clean, and the experiments of docs/reference/experiments.md.

PYTHON ?= python3
VENV = .venv
OUT = out
PYTEST_FLAGS = --numprocesses=auto --dist=loadfile

.DEFAULT_GOAL := help
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: help test test-lowest guides lint benchmark clean

# $(call needs,EXTRA) is the prerequisite that installs treetool with an extra, or `base` for none.
# With VENV empty nothing is installed, and PYTHON runs as it is.
ifeq ($(VENV),)
python = $(PYTHON)
else
python = $(VENV)/bin/python
needs = $(VENV)/has-$1

$(VENV)/has-base: setup.cfg
	$(PYTHON) -m venv $(VENV)
	$(python) -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/has-%: $(VENV)/has-base
	$(python) -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
endif

help:
	@echo 'make test              run the tests, on all cores'
	@echo 'make test-lowest       run them on the lowest versions that setup.cfg allows'
	@echo 'make guides            write into the guides and the README what their examples print now'
	@echo 'make lint              check style and types'
	@echo 'make experiment        train, parse and score: MODELS="pcfg parent" TRAIN=... TEST=...'
	@echo 'make markov-grid       F1 for each vertical and horizontal order'
	@echo 'make learning-curve    F1 by the size of the training set, with a plot'
	@echo 'make cross-validation  F1 over FOLDS folds of TRAIN'
	@echo 'make benchmark         measure the figures in docs/benchmarks.md: CRAFT=FOLDER'
	@echo 'make english           rebuild the built-in English models from public sources'
	@echo 'make ud                rebuild the built-in converter to Universal Dependencies'
	@echo 'make clean             remove results, builds and compiled kernels'

test: | $(call needs,dev)
	$(python) -m pytest $(PYTEST_FLAGS)

# PYTHON should be the oldest that setup.cfg allows, for which those versions have wheels.
# Of two bounds on one package, the later counts.
test-lowest:
	mkdir -p .venv-lowest
	sed -nE 's/^(.*[ =])?([a-z][a-z0-9_-]*)(\[.*\])?>=([0-9.]+).*/\2==\4/p' setup.cfg \
		| awk -F== '{pin[$$1] = $$0} END {for (name in pin) print pin[name]}' > .venv-lowest/pins
	PIP_CONSTRAINT=.venv-lowest/pins $(MAKE) test VENV=.venv-lowest

guides: | $(call needs,dev)
	REFRESH_GUIDES=1 $(python) -m pytest tests/test_guides.py

lint: | $(call needs,dev)
	$(python) -m ruff check .
	$(python) -m ruff format --check .
	$(python) -m mypy treetool

BENCHMARKS = parsers neural earnings headed grammars reading looking searching checking scale
benchmark-flags.parsers = $(if $(BERKELEY_JAR),--berkeley-jar "$(BERKELEY_JAR)") \
	$(if $(BERKELEY_GRAMMAR),--berkeley-grammar "$(BERKELEY_GRAMMAR)")

# One at a time, even under make -j, or they would time each other.
benchmark: | $(call needs,neural) $(call needs,learn) $(call needs,plot)
	$(foreach name,$(BENCHMARKS),$(python) -m benchmarks.$(name) \
		$(if $(CRAFT),--craft "$(CRAFT)") $(benchmark-flags.$(name)) &&) true
	$(if $(MASC_DEV_TREES),$(python) -m benchmarks.tokenizing --masc "$(MASC_DEV_TREES)")

# numba keeps its compiled kernels in __pycache__. An OUT of your own is left alone.
clean:
	rm -rf out build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find treetool tests benchmarks experiments recipes -name __pycache__ -prune -exec rm -rf {} +

include experiments/rules.mk recipes/english/rules.mk recipes/ud/rules.mk
