PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SPECIMEN := examples/specimen
LOWEST := build/lowest
CHECK_PYTHON = $(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "Python 3.11 to 3.14 is needed: make PYTHON=python3.11")'
CORPUS ?= ../shared/corpus/text
# Many tests start Python, which takes three times as long if it must compile the package each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-lowest lint history pins

# The invented Notice is published apart, so that it never enters the history in outputs/.
run: $(READY)
	$(BIN)/python $(SPECIMEN)/show.py

test: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadfile --no-loadscope-reorder

# The tests, with each dependency at the lowest version that pyproject.toml allows. Those versions need Python 3.11 or 3.12.
test-lowest:
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) tools/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check -c $(LOWEST)/constraints.txt -e '.[dev]'
	$(LOWEST)/bin/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

history: $(READY)
	$(BIN)/python tools/ship_history.py $(CORPUS)

pins:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate -q -o requirements.txt

$(READY): pyproject.toml requirements.txt
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	@touch $@
