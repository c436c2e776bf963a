"""However a setting is given, the wire, config.yaml, the bag and the page have one dose."""

import functools
import itertools
import json
import random
from pathlib import Path

import yaml
from rclpy.serialization import serialize_message

from fes_cycle_analysis.bags.writer import BagWriter
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Origin
from fes_cycle_bringup.dashboard.view import LatestSignals, View
from fes_cycle_bringup.launching.inherited_parameters import inherit
from fes_cycle_bringup.launching.preflight import prepare_hardware
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core import topics
from fes_cycle_core.devices import STIMULATOR_MODELS
from fes_cycle_core.errors import InputError
from fes_cycle_core.ros.messages import to_message
from fes_cycle_core.ros.pubsub import QUIETLY, make_node, start_ros
from fes_cycle_description.config.resolve import fingerprint, merge, resolve
from fes_cycle_description.config.ros_parameters import node_settings
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.emulated_devices import EmulatedDevices
from fes_cycle_sim.fast_ride import FastRide
from trials.serial_devices import SerialDevices

MUSCLES = ("right_quadriceps", "left_quadriceps")
FREQUENCY = "stimulation.frequency_hz"
# Each muscle has channels of its own to draw from, so that no two share one.
VALUES = {FREQUENCY: range(20, 41), "rider.id": ["P07", "007", "1e3", "true", "é #:"]}
for index, name in enumerate(MUSCLES):
    VALUES[f"muscles.{name}.channel"] = [1 + index, 3 + index]
    VALUES[f"muscles.{name}.current_ma"] = [2.0 * half for half in range(1, 51)]
    VALUES[f"muscles.{name}.max_pulse_width_us"] = range(60, 501)
LENGTHS = {
    "rider.thigh_length_m": 0.456,
    "rider.shank_length_m": 0.55,
    "cycle.crank_length_m": 0.17,
    "cycle.seat_x_m": 0.7632,
    "cycle.seat_y_m": 0.1346,
}
# What config/paper.yaml gives of those.
PAPER = LENGTHS | {FREQUENCY: 40}
for index, name in enumerate(MUSCLES):
    dose = {"channel": 1 + index, "current_ma": 100, "max_pulse_width_us": 400}
    PAPER |= {f"muscles.{name}.{key}": value for key, value in dose.items()}
# Each way, by its rank. A higher rank wins, and within one the later wins.
RANKS = {
    "dotted file": 0,
    "nested file": 0,
    "ROS file": 0,
    "paper": 0,
    "--set": 1,
    "SetParameter": 2,
    "SetParametersFromFile": 2,
}


def draw(generator, share=1.0):
    return {key: generator.choice(it) for key, it in VALUES.items() if generator.random() < share}


def nested(values):
    tree = {}
    for key, value in values.items():
        *sections, last = key.split(".")
        functools.reduce(lambda at, name: at.setdefault(name, {}), sections, tree)[last] = value
    return tree


def give(layers, folder):
    """The settings, gathered as `fes-cycle` and the launch files gather them."""
    files, pairs, from_parent = [], [], []
    for index, (way, values) in enumerate(layers):
        path = folder / f"{index}.yaml"
        wrapped = {"/**": {"ros__parameters": nested(values)}}
        tree = {"dotted file": values, "nested file": nested(values)}.get(way, wrapped)
        path.write_text(yaml.safe_dump(tree, allow_unicode=True), encoding="utf-8")
        if way == "--set":
            pairs += [f"{key}={value}" for key, value in values.items()]
        elif way == "SetParameter":
            from_parent += values.items()
        elif way == "SetParametersFromFile":
            from_parent.append(str(path))
        else:
            files.append("paper" if way == "paper" else str(path))
    return merge([given_settings(files, pairs), inherit(from_parent, on_hardware=True).settings])


def held_by(plan, name):
    """The configuration that real ROS gives a node with this one's command line."""
    (member,) = (it for it in plan.graph.members if it.name == name)
    node = make_node(name, cli_args=plan.arguments(member)[2:], start_parameter_services=False)
    return resolve(node_settings(node))


def ride_on_a_fake_clock(config, folder, plan):
    """Gives what reached the skin. A hand turns the crank, so that any dose will do."""
    bag = BagWriter(plan.bag, held_by(plan, "recorder"), Origin(plan.ride_id, "hardware"))

    def record(topic, signal):
        if topic in (topics.CRANK, topics.APPLIED):
            bag.write(topic, signal.stamp_ns, bytes(serialize_message(to_message(topic, signal))))

    devices = functools.partial(SerialDevices, folder)
    ride = FastRide(config, record, plan.ride_id, 10**9, devices=devices, operator=lambda _: None)
    while not ride.supervisor.start(ride.now_ns).success:
        ride.step()
        ride.devices.prepare_crank(ride.status)
    ride.devices.emulated.inject("hand 30 rpm for 9 s", ride.now_ns)
    while ride.status.elapsed_s < 2.7:
        ride.step()
        assert ride.status.state in ("idle", "running"), ride.status
    bag.close()
    ride.devices.close()
    assert not ride.devices.emulated.violations
    return ride.devices.pulses


def doses_in(values):
    return {key: values[key] for key in VALUES}


def flattened(tree, prefix=""):
    values = {}
    for name, value in tree.items():
        is_section = isinstance(value, dict)
        values |= flattened(value, f"{prefix}{name}.") if is_section else {prefix + name: value}
    return values


def test_the_dose_is_one_and_the_same_everywhere():
    """On each device, each way gives every key after some others have given a few."""
    start_ros(QUIETLY)
    deciding = set()
    for seed, (kind, way) in enumerate(itertools.product(STIMULATOR_MODELS, RANKS)):
        generator = random.Random(seed)
        earlier = [it for it in RANKS if RANKS[it] <= RANKS[way]]
        later = [it for it in RANKS if it != "paper"]
        layers = [
            ("nested file", draw(generator)),
            *((it, draw(generator, 0.5)) for it in generator.choices(earlier, k=3)),
            (way, LENGTHS | draw(generator)),
            *((it, draw(generator, 0.3)) for it in generator.choices(later, k=2)),
        ]
        print(kind, layers)
        deciding |= check(kind, layers, f"ride_{seed}")
    assert deciding == RANKS.keys()


def check(kind, layers, namespace):
    """Gives the ways that decided something."""
    (folder := Path(namespace).resolve()).mkdir()
    # Stand-ins, for the check that the ports exist.
    plugged_in = EmulatedDevices(Config(), folder, 0)
    rest = {f"{role}.port": str(folder / role) for role in ("stimulator", "encoder")}
    rest |= {"stimulator.kind": kind, "ride.stop_on_saturation": False}
    # The pi law with no gains gives the ceiling throughout each region.
    flat_out = {"offset_us": 500, "proportional_us_rpm": 0, "integral_us_rpm_s": 0}
    law = {"controller.law": "pi"} | {f"controller.pi.{key}": it for key, it in flat_out.items()}
    layers = [("nested file", LENGTHS | rest), *layers, ("--set", law)]
    expected, ways = {}, {}
    for way, values in sorted(layers, key=lambda layer: RANKS[layer[0]]):
        expected |= PAPER if way == "paper" else values
        ways |= dict.fromkeys(PAPER if way == "paper" else values, way)
    try:
        graph, config = prepare_hardware(give(layers, folder))
    except InputError as error:
        left = {key for key, way in ways.items() if way == "paper" and key != FREQUENCY}
        named = {line.split(":")[0].strip() for line in str(error).splitlines()[1:-1]}
        assert named and named == {key for key in left if not key.endswith("channel")}
        return {"paper"}
    finally:
        plugged_in.close()
    assert "paper" not in ways.values()
    expected = doses_in(expected)

    plan = RidePlan(graph, config, folder / "ride", namespace, page=True)
    saved = yaml.safe_load((plan.folder / "config.yaml").read_text(encoding="utf-8"))
    assert doses_in(flattened(saved["/**"]["ros__parameters"])) == expected

    view = View(held_by(plan, "dashboard"), "hardware").of_rider(LatestSignals(plan.ride_id), 0)
    page = json.loads(json.dumps(view))
    shown = flattened({"muscles": page["doses"]})
    assert shown | {FREQUENCY: page["frequency_hz"], "rider.id": page["rider_id"]} == expected

    held = held_by(plan, "stimulator")
    assert fingerprint(held) == fingerprint(config)
    pulses = ride_on_a_fake_clock(held, folder, plan)
    recording = read_recording(plan.folder)
    assert doses_in(flattened(recording.config.model_dump())) == expected
    applied = recording.tables[topics.APPLIED]
    for column, name in enumerate(recording.muscles):
        channel, current_ma, ceiling_us = (
            expected[f"muscles.{name}.{key}"]
            for key in ("channel", "current_ma", "max_pulse_width_us")
        )
        felt = [pulse for pulse in pulses if pulse.channel == channel]
        assert {pulse.current_ma for pulse in felt} == {current_ma}
        assert max(pulse.width_us for pulse in felt) == ceiling_us
        # The last may still be on its way.
        in_bag = [width_us for width_us in applied["pulse_width_us"][:, column] if width_us]
        assert [pulse.width_us for pulse in felt] in (in_bag, in_bag[:-1])
        assert set(applied["current_ma"][:, column]) == {0, current_ma}
        # A RehaStim 2's pulses are up to 14 ms early or late, so ten periods are timed.
        spans_s = [(b.time_ns - a.time_ns) / 1e9 for a, b in zip(felt, felt[10:], strict=False)]
        assert abs(min(spans_s) - 10 / expected[FREQUENCY]) <= (
            0.015 if kind == "rehastim2" else 0.001
        )
    return {ways[key] for key in VALUES}
