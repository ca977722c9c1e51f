PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(wildcard tracer/native/*/*.[ch] tracer/native/*.py tracer/native/codegen/*.py tracer/wire/*.py formats/gl/*.py formats/limits.py)

.PHONY: demo test test-slow test-oldest test-windows windows-packages wheels lint bench mutation system-packages drivers bytecode clean

demo: .venv/installed
	@PATH="$(CURDIR)/$(BIN):$$PATH" traces/demo.sh

test: build/interposer build/pyopengl3 drivers bytecode
	$(BIN)/pytest -q -n auto -m 'not slow' $(PYTEST_ARGS)

test-slow: build/interposer drivers bytecode
	$(BIN)/pytest -q -n auto -m slow $(PYTEST_ARGS)

# The tests that reach the dependencies, on the oldest version of each.
test-oldest: build/interposer build/pyopengl3 build/oldest drivers bytecode
	PYTHONPATH="$(CURDIR)/build/oldest" $(BIN)/pytest -q -n auto -m 'not slow' $(PYTEST_ARGS) \
		$(patsubst %,tests/cli/test_%.py,baseline_updates completion extract progress reports) \
		$(patsubst %,tests/formats/files/test_%.py,bad_input round_trips stored_runs) tests/formats/test_landmarks.py \
		tests/formats/files/test_apitrace.py::test_a_repacked_capture_reads_the_same \
		tests/replayer/reference tests/replayer/compare/test_alignment.py tests/tracer/python \
		tests/replayer/drivers/test_drivers.py tests/replayer/drivers/test_installing.py

ifeq ($(shell uname -sm),Linux x86_64)
# Without PYTHONPATH, the Windows Python has lutrace from the wheel alone.
test-windows: build/interposer wheels windows-packages
	cd tests && PYTHONPATH= ../$(BIN)/python -m windows.prepare ../dist/lutrace-*-win_amd64.whl
	PYTHONPATH= timeout -s INT -k 60 2700 $(BIN)/pytest -q tests/windows $(PYTEST_ARGS)

windows-packages: .venv/installed-wheels
	@tests/install-system-packages.sh mingw
	@tests/install-system-packages.sh wine
else
windows-packages:

test-windows:
	@echo "The Windows tests cannot run here: they need Wine on x86-64 Linux."
endif

wheels: .venv/installed-wheels
	@tests/install-system-packages.sh mingw
	$(BIN)/python wheels/build.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@# mypy needs the packages under a folder that has their name.
	rm -rf build/typing && mkdir -p build/typing/lutrace
	ln -s $(addprefix ../../../,__init__.py cli formats replayer tracer) build/typing/lutrace
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: build/interposer bytecode
	xvfb-run -a timeout -s KILL 1800 $(BIN)/python tests/benchmarks/run.py $(BENCH_ARGS)

mutation: .venv/installed-dev bytecode | system-packages
	$(BIN)/python tests/mutation/run.py $(FAULTS)

# The tests start Python hundreds of times, and under PYTHONDONTWRITEBYTECODE each start would compile lutrace anew.
bytecode: | $(BIN)/python
	@$(BIN)/python -m compileall -q *.py cli formats replayer tracer

system-packages:
	@tests/install-system-packages.sh

drivers: .venv/installed-dev | system-packages
	@$(BIN)/lutrace drivers --install mesa-7.6 || echo "The tests that need mesa-7.6 will skip."

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[drivers]'
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/installed

.venv/installed-wheels: wheels/requirements.txt | $(BIN)/python
	$(BIN)/pip install -q -r $<
	touch $@

# Installing only warns when the interposer does not compile. Here warnings are errors.
build/interposer: $(NATIVE) .venv/installed-dev | system-packages
	$(BIN)/python -m lutrace.tracer.native.build
	mkdir -p build && touch $@

# The Python recorder is tested on the installed PyOpenGL and on this older line.
build/pyopengl3: | .venv/installed-dev
	$(BIN)/pip install -q --no-deps --target $@ 'PyOpenGL==3.1.*'

build/oldest: pyproject.toml | .venv/installed-dev
	rm -rf $@ && mkdir -p build
	$(BIN)/python tests/support/lower_bounds.py >build/oldest.txt
	$(BIN)/pip install -q --no-warn-conflicts --target $@ -r build/oldest.txt

clean:
	rm -rf .venv build dist *.egg-info $(addprefix tracer/native/*.,so dll exe)
