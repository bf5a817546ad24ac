PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs bench

# The example breaks its guidelines on purpose, so status 1 is the demo working.
demo: .venv/product
	$(BIN)/dublint check examples/snhu.csv -p snhu || [ $$? -eq 1 ]

test: .venv/test
	$(BIN)/pytest -n auto --dist loadfile

lint: .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/product
	$(BIN)/dublint rules --markdown > docs/rules.md
	$(BIN)/dublint profile schema > src/dublint/profile/profile.schema.json

bench: .venv/bench
	$(BIN)/python -m benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Dublint needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/test .venv/lint .venv/bench: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[cluster,$(@F)]'
	@$(BIN)/python -m compileall -q src  # tests start many processes, which may be barred from saving bytecode
	@touch $@
