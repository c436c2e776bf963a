PYTHON ?= python3
BIN := .venv/bin
# The Python sources are used in place. These are built or copied, so a change reinstalls.
INSTALLED := pyproject.toml constraints.txt \
	$(wildcard packaging/* config/* launch/*.py src/fes_cycle_interfaces/*.* src/fes_cycle_interfaces/*/*.*)
# A sourced ROS 2 would mix its libraries with the wheels'.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH
SAFETY := src/fes_cycle_safety
PYTEST := $(BIN)/pytest --dist loadgroup

# Two test runs at once would starve each other's rides.
.NOTPARALLEL:
.PHONY: demo setup test-quick test lint

demo: .venv/installed
	$(BIN)/fes-cycle sim --set ride.duration_s=30

setup: .venv/installed-for-development

test-quick: setup
	$(PYTEST) -n 2 -m 'not live and not slow'

# The safety package's own tests must take every branch of it.
# A ride has real-time priority, and can take a whole core of a slow computer. So heavy rides take
# turns, beside the tests with no nodes, and the others go in pairs with nothing beside them.
test: setup
	$(PYTEST) -q -n 2 $(SAFETY) --cov=$(SAFETY)/fes_cycle_safety --cov-branch --cov-fail-under=100 \
		--cov-report=term-missing:skip-covered
	$(PYTEST) -n 2 --ignore=$(SAFETY) -m 'heavy or not live'
	$(PYTEST) -n 2 src/fes_cycle_bringup/test/live -m 'not heavy'

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python docs/tables.py --check

# What a ride needs, and no more.
.venv/installed: $(INSTALLED)
	$(call install,.)

# The tests' and linters' tools too.
.venv/installed-for-development: $(INSTALLED)
	$(call install,.[dev])
	@touch .venv/installed

define install
@sh packaging/prerequisites.sh $(PYTHON)
test -x $(BIN)/pip || $(PYTHON) -m venv .venv
@echo "Installing ROS 2 and building the messages. This takes a minute or two."
$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '$(1)'
@$(BIN)/python -m compileall -q src
@touch $@
endef
