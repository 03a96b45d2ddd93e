PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
READY := .venv/.ready

.PHONY: install demo test test-all lint mutate fuzz release translations example screenshots bench lock

install: $(READY)

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

demo: $(READY)
	$(BIN)/dppa demo $(if $(PORT),--port $(PORT))

# On SQLite, whatever the shell has set, and with no server or browser.
test: $(READY)
	env -u DATABASE_URL $(BIN)/pytest --numprocesses auto --maxprocesses 4

# With the slow walks too.
test-all: $(READY)
	env -u DATABASE_URL $(BIN)/pytest --numprocesses auto --maxprocesses 4 -m "not (browser or postgres or packaging or office)"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

AREAS ?= payments issuing rights engine
mutate: $(READY)
	for area in $(AREAS); do $(BIN)/python -m tools.mutation $$area || exit; done

fuzz: $(READY)
	$(BIN)/python -m tools.fuzz $(OPTIONS)

COMMIT ?= HEAD
release: $(READY)
	$(BIN)/python -m tools.releases $(COMMIT)

translations: $(READY)
	$(BIN)/python -m tools.translations

example: $(READY)
	$(BIN)/python -m tools.example_case

screenshots: $(READY)
	$(BIN)/python -m tools.screenshots

bench: $(READY)
	$(BIN)/python -m bench $(OPTIONS)

# Names and versions only, so that no package index is recorded.
lock:
	rm -rf build/lock && $(PYTHON) -m venv build/lock
	build/lock/bin/python -m pip install --quiet '.[dev]'
	build/lock/bin/python -m pip list --format freeze --exclude dppa --exclude pip --exclude setuptools > requirements.txt
	rm -rf build/lock
