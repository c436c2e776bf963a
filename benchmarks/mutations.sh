#!/bin/sh
# Mutates the gate, its rise limit and the state machine in a copy, and lists the mutants that their tests miss.
# Needs cosmic-ray on the path, beside the project's own environment.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
for pair in drivers:stimulators/gate drivers:stimulators/rise_limit control:supervision/state_machine; do
  package=fes_cycle_${pair%:*} path=${pair#*:}
  folder=${path%/*} module=${path#*/}
  cp "$root/src/$package/$package/$path.py" "mutant_$module.py"
  sed "s/$package\.$folder\.$module/mutant_$module/" "$root/src/$package/test/$folder/test_$module.py" > "test_$module.py"
  pytest="$root/.venv/bin/python -B -m pytest -q -p no:cacheprovider test_$module.py"
  $pytest --cov "mutant_$module" --cov-branch --cov-fail-under 100
  cat > mutations.toml <<TOML
[cosmic-ray]
module-path = "mutant_$module.py"
timeout = 60
test-command = "env PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $pytest -x"
distributor.name = "local"
TOML
  cosmic-ray init mutations.toml "$module.sqlite"
  cosmic-ray exec mutations.toml "$module.sqlite"
  cr-report --surviving-only --show-diff "$module.sqlite" | grep -E '^([-+] |total|surviving)'
done
