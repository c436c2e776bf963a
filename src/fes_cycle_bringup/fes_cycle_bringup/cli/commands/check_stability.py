"""The stability certificate and the numerical evidence, in words and as data."""

import math
from typing import Any

from fes_cycle_bringup.outcome import Outcome
from fes_cycle_control.stability.certificate import Certificate, Condition
from fes_cycle_core.units import RPM
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import LOWEST_CADENCE_RPM, Config
from fes_cycle_sim.studies.limit_cycle import limit_cycle, lowest_cadence_rpm

_ASSUMPTIONS = (
    "The proofs assume an input of either sign, with no ceiling, threshold, delay or sampling, and "
    "regions with no lead. A real ride breaks these, so a certificate is no guarantee for one. "
    "The conditions are sufficient, not necessary: one that is unmet blocks no ride."
)
_BEYOND_THE_PROOF = (
    "the paper's proof does not reach these settings. That is usual, and no fault: it does not "
    "reach the paper's own experiment either."
)


def check_certificate(config: Config) -> Outcome:
    """Always succeeds: the lack of a proof is information."""
    proof = Certificate(config)
    data = _data(proof)
    lines = [
        f"Stability certificate: {'certified.' if proof.certified else _BEYOND_THE_PROOF}",
        *_scope(config),
        *_constants(proof),
        "Theorem 1, decay in the controlled regions:",
        *map(_condition, proof.gain_conditions),
        f"  γ₁ = {proof.gamma1:.4g}" + _envelope(proof),
        "Theorem 2, growth in the dead zone:",
        f"  The bound escapes {data['escape_time_s']:.4g} s after z = 0. The radicand of a₃ is "
        f"{proof.growth.radicand:.4g}.",
        _condition(proof.dwell_condition),
        "Propositions 1 and 2, dwell times" + ("" if proof.bound else ", at best") + ":",
        *_dwell_times(proof, data),
        "Theorem 3, the ultimate bound:",
        *_ultimate_bound(proof, data),
        f"Gains that satisfy Theorem 1 ask for {data['asked_width_us']:.0f} µs, and the ceiling is "
        f"{data['ceiling_us']:g} µs.",
        _ASSUMPTIONS,
    ]
    return Outcome({"certificate": data}, "\n".join(lines))


def check_evidence(config: Config) -> Outcome:
    alone = " without the motor" if config.motor.kind else ""
    if alone:
        config = with_values(config, {"motor.kind": None, "encoder.kind": Config().encoder.kind})
    cycle, lowest_rpm = limit_cycle(config), lowest_cadence_rpm(config)
    lines = [f"Numerical evidence from the simulated rider{alone}, which is not proof:"]
    data: dict[str, Any] = {"limit_cycle": None, "lowest_cadence_rpm": lowest_rpm}
    if cycle:
        sizes = [abs(multiplier) for multiplier in cycle.multipliers]
        pairs = [[multiplier.real, multiplier.imag] for multiplier in cycle.multipliers]
        data["limit_cycle"] = cycle._asdict() | {"multipliers": pairs, "stable": sizes[0] < 1}
        lines += (
            f"  The limit cycle runs from {cycle.lowest_rpm:.1f} to {cycle.highest_rpm:.1f} rpm, "
            f"with the crank {cycle.lag_rad:.2f} rad behind.",
            f"  Its Floquet multipliers for one turn have sizes {sizes[0]:.2f} and {sizes[1]:.2f}, "
            f"so it is {'stable' if sizes[0] < 1 else 'unstable'}.",
        )
    else:
        lines.append("  No limit cycle was found: the crank does not keep turning.")
    if lowest_rpm:
        floor = ", the lowest that can be set" if lowest_rpm - 1 < LOWEST_CADENCE_RPM else ""
        lines.append(f"  It still turns at a target of {lowest_rpm:g} rpm{floor}.")
    return Outcome({"evidence": data}, "\n".join(lines))


def _data(proof: Certificate) -> dict[str, Any]:
    constants, cycle, bound = proof.properties, proof.cycle, proof.bound
    conditions = [*proof.gain_conditions, proof.dwell_condition]
    nearest = None if bound else proof.nearest_bounded()
    return {
        "certified": proof.certified,
        "escape_time_s": proof.growth.escape_time_s(0),
        "ultimate_bound": proof.ultimate_bound,
        "conditions": [
            it._asdict() | {"holds": it.holds, "margin": it.margin} for it in conditions
        ],
        "properties": constants._asdict(),
        **dict(zip(("c1", "c2", "c3"), proof.chi, strict=True)),
        "lambda1": constants.lambda1,
        "lambda2": constants.lambda2,
        "gamma1": proof.gamma1,
        "a1": proof.growth.a1,
        "a2": proof.growth.a2,
        "radicand": proof.growth.radicand,
        "on_time_s": cycle.on_time_s,
        "off_time_s": cycle.off_time_s,
        "critical_cadence_rpm": proof.critical_rad_s / RPM,
        "cadence_window_rpm": proof.cadence_window_rpm(),
        "d_upper": cycle.y_on**2 if proof.certified else None,
        "d_lower": cycle.y_off**2 if proof.certified else None,
        "attracts_below": bound.basin_y**2 if bound and proof.certified else None,
        "try": dict(zip(("region_fraction", "alpha"), nearest, strict=True)) if nearest else None,
        "asked_width_us": proof.asked_width_us(),
        "ceiling_us": min(proof.config.ceilings_us.values()),
        "assumptions": " ".join([*_scope(proof.config), _ASSUMPTIONS]),
    }


def _scope(config: Config) -> list[str]:
    lines = []
    if config.motor.kind:
        lines.append("It covers this rider without the motor.")
    if len(config.stimulated) > 2:
        lines.append("It covers the quadriceps alone, and says nothing of the other muscles.")
    if config.controller.law != "sliding_mode":
        lines.append(
            f"It covers the paper's law, not the {config.controller.law} law of this ride."
        )
    return lines


def _constants(proof: Certificate) -> list[str]:
    settings, constants = proof.config.certificate, proof.properties
    symbols = ("c_m", "c_M", "c_V", "c_G", "c_d", "c_B", "c_P1", "c_P2", "c_Ω1", "c_Ω2")
    derived = zip(
        ["c₁", "c₂", "c₃", "λ₁", "λ₂"],
        (*proof.chi, constants.lambda1, constants.lambda2),
        strict=True,
    )
    given = [key for key, value in settings if value is not None and key != "uncertainty"]
    lines = [
        f"Constants, with masses, losses and strength uncertain by ±{settings.uncertainty:.0%}:",
        "  " + ", ".join(f"{name} {it:.3g}" for name, it in zip(symbols, constants, strict=True)),
        "  " + ", ".join(f"{name} {it:.3g}" for name, it in derived),
    ]
    if given:
        lines.append(f"  Taken on trust from the configuration: {', '.join(given)}.")
    return lines


def _condition(condition: Condition) -> str:
    name, value, relation, limit, unit = condition
    ratio = max(value, limit) / min(value, limit) if min(value, limit) > 0 else math.inf
    by = f"a factor of {ratio:.3g}" if 2 < ratio < math.inf else f"{abs(condition.margin):.3g}"
    outcome = "holds" if condition.holds else "unmet"
    text = f"{name} = {value:.4g} {unit}".rstrip() + f", and must be {relation} {limit:.4g} {unit}"
    return f"  {outcome}  {text.rstrip()}: by {by}"


def _envelope(proof: Certificate) -> str:
    if not proof.decays:
        return ", but no decay is proven."
    lambda1, lambda2 = proof.properties.lambda1, proof.properties.lambda2
    gain, rate = math.sqrt(lambda2 / lambda1), proof.gamma1 / (2 * lambda2)
    return f", so ‖z‖ ≤ {gain:.3g} ‖z_on‖ exp(−{rate:.3g} t)."


def _dwell_times(proof: Certificate, data: dict[str, Any]) -> list[str]:
    window, critical_rpm = data["cadence_window_rpm"], data["critical_cadence_rpm"]
    crossing = f"at most {proof.cycle.off_time_s:.3g} s"
    crossing = crossing if math.isfinite(proof.cycle.off_time_s) else "without end, if it stalls,"
    return [
        f"  At least {proof.cycle.on_time_s:.3g} s in a controlled region, and {crossing} outside.",
        f"  The critical cadence, to cross before the bound escapes, is {critical_rpm:.1f} rpm.",
        "  Desired cadences from {:.0f} to {:.0f} rpm have a bound.".format(*window)
        if window
        else "  No desired cadence satisfies both propositions with a bound.",
    ]


def _ultimate_bound(proof: Certificate, data: dict[str, Any]) -> list[str]:
    if proof.certified:
        return [
            f"  holds  ‖z‖ ends within d = {proof.ultimate_bound:.4g}, at the steady cadence.",
            f"  V_L ends below {data['d_upper']:.4g} at switch-on and {data['d_lower']:.4g} at "
            f"switch-off, from any V_L below {data['attracts_below']:.4g} at a switch-on.",
        ]
    if proof.bound:
        return ["  unmet  only for the gains: raise them to the limits above, and a bound exists."]
    advice = "No smaller dead zone or other α that was tried gives one at this cadence."
    if data["try"]:
        advice = (
            "One exists with stimulation.region_fraction={region_fraction:g} and "
            "controller.alpha={alpha:g}, given high enough gains."
        ).format_map(data["try"])
    return ["  unmet  no bound exists: the error can grow by more than it decays.", f"  {advice}"]
