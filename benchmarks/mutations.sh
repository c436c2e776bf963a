#!/bin/sh
# Mutates the gates and the state machine in a copy, and lists the mutants that their tests miss.
# Needs cosmic-ray on the path, beside the project's own environment.
#   mutations.sh [MUTANTS] [MODULE]
# It tries so many mutants of each module, 60 by default, or only of one such as motors/gate.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
most=${1:-60} only=${2:-}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Takes a package, a module in it, and the test files that must cover that module.
mutate() {
  package=fes_cycle_$1 module=$2
  shift 2
  [ "${only:-$module}" = "$module" ] || return 0
  cd "$(mktemp -d -p "$scratch")"
  # Under another name, so that the installed package is not found first.
  cp -r "$root/src/$package/$package" mutant
  cp -r "$root/src/$package/test" test
  find . -name '*.py' -exec sed -i "s/$package/mutant/" {} +
  find . -name '*.pyc' -delete
  pytest="$root/.venv/bin/python -B -m pytest -q -p no:cacheprovider --import-mode=importlib --noconftest $*"
  # Given a module's name, coverage would import numpy twice.
  $pytest --cov mutant --cov-branch --cov-report=
  "$root/.venv/bin/coverage" report --include "mutant/$module.py" --fail-under 100
  cat > mutations.toml <<TOML
[cosmic-ray]
module-path = "mutant/$module.py"
timeout = 60
test-command = "env PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $pytest -x"
distributor.name = "local"
TOML
  cosmic-ray init mutations.toml mutations.sqlite
  PYTHONPATH="$root/benchmarks" "$root/.venv/bin/python" - "$most" <<PYTHON
import random, sqlite3
from sizes import given_size, resolution
with sqlite3.connect("mutations.sqlite") as session:
    jobs = session.execute("SELECT job_id FROM mutation_specs ORDER BY operator_name, occurrence").fetchall()
    drawn = min(len(jobs), given_size("", "mutants", None))
    random.Random(0).shuffle(jobs)
    for table in ("mutation_specs", "work_items"):
        session.executemany(f"DELETE FROM {table} WHERE job_id = ?", jobs[drawn:])
print(f"$module has {len(jobs)} mutants.", resolution(drawn, "mutants") if jobs[drawn:] else "")
PYTHON
  cosmic-ray exec mutations.toml mutations.sqlite
  cr-report --surviving-only --show-diff mutations.sqlite | grep -E '^([-+] |total|surviving)'
}

mutate drivers stimulators/gate test/stimulators/test_gate.py
mutate drivers stimulators/soft_start test/stimulators/test_gate.py
mutate drivers stimulators/rise_limit test/stimulators/test_rise_limit.py
mutate drivers motors/gate test/motors/test_gate.py
mutate drivers permission test/motors/test_gate.py test/stimulators/test_gate.py
mutate control supervision/state_machine test/supervision/test_state_machine.py
