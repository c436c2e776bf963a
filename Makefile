PYTHON ?= python3
BIN := .venv/bin
# The Python sources are used in place. These are built or copied, so a change reinstalls.
INSTALLED := pyproject.toml constraints.txt \
	$(wildcard packaging/* config/* launch/*.py src/fes_cycle_interfaces/*.* src/fes_cycle_interfaces/*/*.*)
# A sourced ROS 2 would mix its libraries with the wheels'.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH

.PHONY: demo setup test test-all lint

demo: setup
	$(BIN)/fes-cycle sim --set ride.duration_s=30

setup: .venv/installed

test: setup
	$(BIN)/pytest -n 2 --dist loadgroup

test-all: setup
	$(BIN)/pytest -n 2 --dist loadgroup -m ''

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python docs/tables.py --check

.venv/installed: $(INSTALLED)
	@sh packaging/prerequisites.sh $(PYTHON)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing ROS 2 and building the messages. This takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@$(BIN)/python -m compileall -q src
	@touch $@
