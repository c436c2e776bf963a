#!/bin/sh
# Mutates the safety package in a copy, and lists the mutants that its own tests miss.
# Needs cosmic-ray on the path, beside the project's own environment.
#   mutations.sh [MUTANTS] [MODULE]
# It tries so many mutants of each module, 60 by default, or only of one such as motor_gate.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
package=$root/src/fes_cycle_safety
most=${1:-60} only=${2:-}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mutate() {
  module=$1
  case $module in
    pulse_gate | soft_start) tests=test/test_pulse_gate.py ;;
    motor_gate | excess) tests=test/test_motor_gate.py ;;
    permission) tests="test/test_motor_gate.py test/test_pulse_gate.py" ;;
    rise_limit | state | coupling) tests=test/test_$module.py ;;
    limits) tests=test ;;
    *) tests="test/test_crank_track.py test/test_observer.py test/test_guard.py" ;;
  esac
  cd "$(mktemp -d -p "$scratch")"
  # Under another name, so that the installed package is not found first.
  cp -r "$package/fes_cycle_safety" mutant
  cp -r "$package/test" test
  find . -name '*.py' -exec sed -i "s/fes_cycle_safety/mutant/" {} +
  find . -name '*.pyc' -delete
  pytest="$root/.venv/bin/python -B -m pytest -q -p no:cacheprovider --import-mode=importlib $tests"
  cat > mutations.toml <<TOML
[cosmic-ray]
module-path = "mutant/$module.py"
timeout = 60
test-command = "env PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $pytest -x"
distributor.name = "local"
TOML
  # Tests that fail anyway would seem to catch every mutant.
  cosmic-ray baseline mutations.toml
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
  cr-report --surviving-only --show-diff mutations.sqlite | grep -E '^([-+][^-+]|total|surviving)'
}

for file in "$package"/fes_cycle_safety/[a-z]*.py; do
  name=$(basename "$file" .py)
  [ "${only:-$name}" != "$name" ] || mutate "$name"
done
