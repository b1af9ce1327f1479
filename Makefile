# Each target makes .venv if it is missing. PYTHON names the interpreter to make it with.
PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
LOWEST := .venv/lowest
PROCESSES ?= auto
BEFORE ?= HEAD
BOOKS ?= 25

.PHONY: controls demo docs reference laws laws-teeth test test-long test-lowest lint compare bench

demo: .venv/.product
	$(BIN)/aledger demo

test: .venv/.tools
	$(BIN)/python -m pytest -q -n $(PROCESSES) --dist worksteal

# The same suite, with the slow tests, seeds and variants that it leaves out.
test-long: .venv/.tools
	LONG_TESTS=1 $(BIN)/python -m pytest -q -n $(PROCESSES) --dist worksteal

# The same suite, with every direct dependency at the lowest version that pyproject.toml allows.
# Use Python 3.11 for it: some of those versions have no wheels for the newest.
test-lowest: $(LOWEST)/.tools
	$(LOWEST)/bin/python -m pytest -q -n $(PROCESSES) --dist worksteal

# The laws, on BOOKS seeded books for each law and method. `make test` tries only a few.
laws: .venv/.tools
	LAW_BOOKS=$(BOOKS) $(BIN)/python -m pytest -q -n $(PROCESSES) --dist worksteal tests/laws

# Makes accounting slips on purpose, and reports which law catches each.
laws-teeth: .venv/.tools
	$(BIN)/python -m tests.laws.teeth

# Seeds mistakes into simulated books, and reports how many the controls catch, and false alarms.
controls: .venv/.tools
	$(BIN)/python -m tests.seeded_mistakes

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Writes the generated pages of docs/reference from the code's declarations. Commit them.
reference: .venv/.product
	$(BIN)/python -m manual

# Builds the manual as a searchable site in site/. Any broken link or anchor fails it.
docs: .venv/.docs
	$(BIN)/mkdocs build --strict

# What the working tree changes in every journal line, against the commit BEFORE.
compare: .venv/.tools
	$(BIN)/python -m tests.comparison $(BEFORE)

# Every row of the table, or those that BENCH names with any flags: make bench BENCH='cold --runs 3'
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(BENCH)

$(BIN)/pip:
	@"$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed. Name it with: make PYTHON=/path/to/python"; exit 1; }
	"$(PYTHON)" -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.tools: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.product

.venv/.docs: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[docs]'
	@touch $@ .venv/.product

.venv/.bench: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[bench]'
	@touch $@ .venv/.product

$(LOWEST)/.tools: pyproject.toml tests/lowest_versions.py | $(BIN)/pip
	$(BIN)/python -m venv --clear $(LOWEST)
	$(BIN)/python tests/lowest_versions.py >$(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(LOWEST)/pins.txt --editable '.[dev]'
	@touch $@
