"""The least ripple that any stimulation could give: periodic optimal control of a known plant.

It shares no code with the learning law. A delay does not matter to a periodic input, and there is
no disturbance, sampling or fatigue. A first-order lag stands in for the muscles' answer to each
pulse. Gauss-Newton finds a local optimum.
"""

import math

import numpy as np
from scipy.optimize import lsq_linear

from fes_cycle_core.scoring import settling_s
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.muscles import leverage
from fes_cycle_sim.studies.scored_ride import ScoredRide

# Odd, or the trapezium rule would let a zigzag through.
POINTS = 63
STEP_RAD = math.tau / POINTS


def limit_rpm(config: Config, may_brake: bool = False) -> float:
    """For the mean strength that the configured law leaves, and no more than its activation."""
    trial, states = ScoredRide(config), []
    muscles = trial.ride.devices.plant.muscles
    trial.run(settling_s(config.ride.duration_s))
    while trial.ride.status.state != "finished":
        trial.ride.step()
        states.append([(it.activation, it.fitness) for it in muscles.values()])
    activations, fitnesses = np.mean(states, axis=0).T
    return Turn(config, muscles, fitnesses, may_brake).least_ripple_rpm(activations.sum())


class Turn:
    """Rows of a point: the cadence, each muscle's activation, then each muscle's recruitment."""

    def __init__(self, config, muscles, fitnesses, may_brake):
        self.config, self.muscles = config, list(muscles.values())
        angles_rad = np.arange(POINTS) * STEP_RAD
        self.body = terms(config, angles_rad)
        self.ratios, self.levers_nm, self.lags_s, self.caps = [], [], [], []
        for (name, muscle), fitness in zip(muscles.items(), fitnesses, strict=True):
            given, dose = getattr(config.sim.muscles, name), config.stimulated[name]
            ratio, flexion_rad = leverage(config, name, angles_rad, muscle.hip_action_scale)
            self.ratios.append(ratio)
            self.levers_nm.append(
                given.peak_torque_nm * fitness * ratio * muscle.angle_factor(flexion_rad)
            )
            self.lags_s.append(given.activation_time_s)
            widest_us = dose.max_pulse_width_us * dose.current_ma / 100
            most = min(
                1, (widest_us - given.threshold_us) / (given.saturation_us - given.threshold_us)
            )
            self.caps.append(np.where((ratio > 0) | may_brake, most, 1e-9))

    def defects(self, point):
        """How far it is from obeying the equations of motion, by the trapezium rule."""
        cadence, (activations, recruitments) = point[0], np.split(point[1:], 2)
        body, cycle = self.body, self.config.cycle
        damping = body.joint_damping_nm_s_rad + cycle.damping_nm_s_rad
        torque_nm = body.elastic_nm - body.gravity_nm - cycle.load_nm
        torque_nm = torque_nm - (damping + body.coriolis_kg_m2 * cadence) * cadence
        for muscle, ratio, lever_nm, activation in zip(
            self.muscles, self.ratios, self.levers_nm, activations, strict=True
        ):
            torque_nm += (
                lever_nm
                * activation
                * [muscle.speed_factor(it) for it in (ratio * cadence).tolist()]
            )
        rates = np.vstack(
            [torque_nm / body.inertia_kg_m2, (recruitments - activations) / np.c_[self.lags_s]]
        )
        states, slopes = point[: len(rates)], rates / cadence
        return (
            np.roll(states, -1, 1) - states - STEP_RAD * (np.roll(slopes, -1, 1) + slopes) / 2
        ).ravel()

    def least_ripple_rpm(self, activation):
        count, target = len(self.muscles), self.config.trajectory.cadence_rpm * RPM
        point = np.full((1 + 2 * count, POINTS), activation / count)
        point[0] = target
        states = (1 + count) * POINTS
        for _ in range(14):
            flat, defects = point.ravel(), self.defects(point)
            nudged = [
                self.defects((flat + it).reshape(point.shape)) for it in 1e-7 * np.eye(flat.size)
            ]
            slopes = (np.array(nudged) - defects).T / 1e-7
            # The states, as a linear function of the recruitments.
            effect = -np.linalg.solve(slopes[:, :states], slopes[:, states:])
            base = (
                flat[:states]
                - np.linalg.solve(slopes[:, :states], defects)
                - effect @ flat[states:]
            )
            dwell = 1 / point[0] / np.sum(1 / point[0])
            weights = np.sqrt(dwell)
            # The last unknown is the effort left unspent.
            errors = np.c_[weights[:, None] * effect[:POINTS], np.zeros(POINTS)]
            recruitments = lsq_linear(
                np.vstack([errors, 100 * np.append(np.tile(dwell, count), 1)]),
                np.append(weights * (target - base[:POINTS]), 100 * activation),
                (0, np.append(self.caps, activation)),
                method="bvls",
                # The default stops short of the optimum, and says nothing.
                max_iter=5000,
            ).x[:-1]
            better = np.append(base + effect @ recruitments, recruitments).reshape(point.shape)
            point += 0.5 * (better - point)
        return float(np.sqrt(np.average((point[0] - target) ** 2, weights=1 / point[0])) / RPM)
