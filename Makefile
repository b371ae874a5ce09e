# Each target makes the virtual environment that it needs.
PYTHON ?= python3
BIN := .venv/bin
unexport PYTHONDONTWRITEBYTECODE  # or each of the many commands that the tests run compiles the source again

.PHONY: demo test lint benchmark

demo: .venv/.product
	$(BIN)/almucantar example vienna-1865 > .venv/vienna-1865.toml
	$(BIN)/almucantar reduce .venv/vienna-1865.toml

test: .venv/.tools
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/.tools
	$(BIN)/python tests/benchmarks $(ONLY)

.venv/.product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/.tools: .venv/.product
	$(BIN)/pip install -q -e '.[dev]'
	touch $@
