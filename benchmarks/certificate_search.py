"""Searches for configurations that can be certified, and the least pulse width that they ask."""

import itertools

from sizes import given_size

from fes_cycle_control.stability.certificate import Certificate
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config

FRACTIONS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
SEARCHED = {
    "controller.alpha": (1, 1.5, 2, 3, 5),
    "trajectory.cadence_rpm": (35, 50, 65, 80),
    "cycle.inertia_kg_m2": (0.5, 0.9, 2),
}
# All in the certificate's favour: a known rider, the paper's muscle, and a gentle run-up.
GENEROUS = {
    "certificate.uncertainty": 0,
    "sim.muscle_model": "ideal",
    "trajectory.time_constant_s": 3,
    "controller.k1": 0,
}


def bounded(values: dict[str, float]) -> Certificate | None:
    """With k1 just high enough that α sets the rate of decay."""
    config = with_values(Config(), GENEROUS | values)
    k1_limit = Certificate(config).gain_conditions[1].limit
    k1 = 2 * values["controller.alpha"] * k1_limit
    proof = Certificate(with_values(config, {"controller.k1": k1}))
    return proof if proof.bound else None


if __name__ == "__main__":
    grid = [dict(zip(SEARCHED, row, strict=True)) for row in itertools.product(*SEARCHED.values())]
    for fraction in FRACTIONS[: given_size(__doc__, "fractions", len(FRACTIONS))]:
        tried = [(row, bounded(row | {"stimulation.region_fraction": fraction})) for row in grid]
        found = [(proof.gain_conditions[2].limit, row) for row, proof in tried if proof]
        line = f"region_fraction {fraction}: {len(found)} of {len(grid)} have a bound"
        if found:
            k2, row = min(found, key=lambda pair: pair[0])
            line += f"; the least k2 is {k2:.0f} µs, with {row}"
        print(line)
