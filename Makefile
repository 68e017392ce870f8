PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint lint-js bench

demo: $(READY)
	$(BIN)/sizing run configs/sizing.toml --out results/demo

test: $(READY)
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Checks the types of the layout editor's script. Needs Node.js.
lint-js:
	npx --yes --package typescript@5.9 tsc --project sizing/reporting/templates/editor

# `make bench ONLY="kernel search"` runs just those.
bench: $(READY)
	$(BIN)/pip install -q -e ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e ".[dev]"
	touch $@
