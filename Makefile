PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(wildcard tracer/native/*.[ch]) $(wildcard tracer/native/*.py tracer/wire/*.py formats/gl/*.py)

.PHONY: demo test lint bench system-packages clean

demo: .venv/installed
	@PATH="$(CURDIR)/$(BIN):$$PATH" traces/demo.sh

test: build/interposer build/pyopengl3
	$(BIN)/pytest -q -n auto $(PYTEST_ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@# mypy needs the packages under a folder that has their name.
	rm -rf build/typing && mkdir -p build/typing/lutrace
	ln -s $(addprefix ../../../,__init__.py cli formats replayer tracer) build/typing/lutrace
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: build/interposer
	xvfb-run -a timeout -s KILL 1800 $(BIN)/python tests/benchmarks/run.py $(BENCH_ARGS)

system-packages:
	@tests/install-system-packages.sh

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/installed

# Installing only warns when the interposer does not compile. Here warnings are errors.
build/interposer: $(NATIVE) .venv/installed-dev | system-packages
	$(BIN)/python -m lutrace.tracer.native.build
	mkdir -p build && touch $@

# The Python recorder is tested on the installed PyOpenGL and on this older line.
build/pyopengl3: | .venv/installed-dev
	$(BIN)/pip install -q --no-deps --target $@ 'PyOpenGL==3.1.*'

clean:
	rm -rf .venv build *.egg-info tracer/native/*.so
