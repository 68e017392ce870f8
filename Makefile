# Short for tasks.py, which also works without make.
PYTHON ?= python3

.PHONY: demo test test-slow lint lint-js bench

demo test test-slow lint:
	$(PYTHON) tasks.py $@

# `make bench ONLY="kernel search"` runs just those.
bench:
	$(PYTHON) tasks.py bench $(ONLY)

# Checks the types of the layout editor's script. Needs Node.js.
lint-js:
	npx --yes --package typescript@5.9 tsc --project sizing/reporting/templates/editor
