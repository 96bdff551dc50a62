PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SPECIMEN := examples/specimen
CORPUS ?= ../shared/corpus/text

.PHONY: run test lint history pins

# The invented Notice is published apart, so that it never enters the history in outputs/.
run: $(READY)
	@rm -f $(SPECIMEN)/outputs/pack.json
	$(BIN)/borsa-rules build $(SPECIMEN)/specimen-notice.pdf --out $(SPECIMEN)/outputs

test: $(READY)
	$(BIN)/pytest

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
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	@touch $@
