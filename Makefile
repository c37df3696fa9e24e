# Every target sets up its own environment in .venv; only Python 3.11 or later is needed.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long test-usb test-windows lint docs bench clean

run: .venv/.run
	$(BIN)/rigserve -m ts870s -s 9600 --simulate --antenna simulate --web 8080 $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 3 --dist loadgroup $(ARGS)

test-long: .venv/.dev
	HYPOTHESIS_PROFILE=thorough $(BIN)/pytest -n auto --timeout 0 -m hypothesis tests $(ARGS)

test-usb: .venv/.dev
	RIGSERVE_USB_BED=1 $(BIN)/pytest tests/usb $(ARGS)

# A session on a COM port, and then the whole of tests/, on Windows' Python under Wine.
# Tests take four times as long there, so a hang is called later. On Windows a timeout shows only
# as "worker crashed", so faulthandler prints where the test is just before.
test-windows: .venv/.dev
	RIGSERVE_WINDOWS_BED=1 $(BIN)/pytest tests/windows
	$(BIN)/python -m tests.windows.bed -m pytest -n 3 --dist loadgroup \
		--timeout 600 -o faulthandler_timeout=590 -p tests.windows.cannot_run $(or $(ARGS),tests)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports

docs: .venv/.dev
	RIGSERVE_UPDATE_DOCS=1 $(BIN)/pytest -q tests/docs

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/.run
