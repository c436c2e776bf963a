from pathlib import Path

import pytest
import yaml

from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import dump_config, merge, read_settings, resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import parse_pairs, parse_yaml

SHIPPED = Path(__file__).parents[4] / "config"


def load(*texts, pairs=()):
    layers = [parse_yaml(text, "rider.yaml") for text in texts]
    return resolve(merge([*layers, parse_pairs(list(pairs))]))


@pytest.mark.parametrize(
    "text",
    [
        "rider:\n  mass_kg: 60",
        "rider: {mass_kg: 6e1}",
        "rider.mass_kg: '60'",
        "rider.mass_kg: 60\ncycle:",
        "/**:\n  ros__parameters:\n    rider:\n      mass_kg: 60.0",
        "/**:\n  ros__parameters:\n    rider.mass_kg: 60",
    ],
)
def test_plain_and_ros_forms_mean_the_same(text):
    assert load(text) == Config(rider={"mass_kg": 60})


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_line_ending_gives_the_same_values_and_line_numbers(ending):
    assert load(f"rider:{ending}  mass_kg: 60{ending}") == Config(rider={"mass_kg": 60})
    with pytest.raises(InputError, match="line 2: tabs are not allowed"):
        load(f"rider:{ending}\tmass_kg: 60{ending}")


@pytest.mark.parametrize("text", ["", "# nothing", "---\n", "{}", "/**:\n  ros__parameters:"])
def test_an_empty_file_gives_the_defaults(text):
    assert load(text) == Config()


def test_later_layers_win_key_by_key():
    config = load(
        "rider: {mass_kg: 60, boot_mass_kg: 2}\ncontroller: {k1: 5}",
        "rider: {mass_kg: 70}\ncontroller: {k1: 6}",
        pairs=["controller.k1 = 7"],
    )
    assert (config.rider.boot_mass_kg, config.rider.mass_kg, config.controller.k1) == (2, 70, 7)


@pytest.mark.parametrize(
    ("texts", "length"),
    [
        ([], (90, None)),
        (["ride.revolutions: 5", "ride.duration_s: 30"], (None, 30)),
        (["ride.duration_s: 30", "ride.revolutions: 5"], (5, None)),
        (["ride: {duration_s: 30, revolutions: 5}", "ride.stop_on_saturation: no"], (5, 30)),
    ],
)
def test_a_later_length_replaces_an_earlier_one(texts, length):
    ride = load(*texts).ride
    assert (ride.revolutions, ride.duration_s) == length


def test_setting_one_key_of_the_left_muscle_keeps_its_channel():
    assert load("muscles.left_quadriceps.current_ma: 50").muscles.left_quadriceps.channel == 2


@pytest.mark.parametrize("note", ["", "1e3", "no", "null", 'Zoë: "a" #1\n\tb ', "word " * 400])
def test_a_dumped_configuration_reads_back_the_same(note, tmp_path):
    config = Config(
        rider={"note": note, "mass_kg": 200 / 3},
        controller={"k2": 1e-7},
        ride={"duration_s": 30, "stop_on_saturation": False},
        sim={"seed": 7, "muscle_model": "ideal", "start_angle_deg": -100},
    )
    path = tmp_path / "config.yaml"
    path.write_text(dump_config(config), encoding="utf-8")
    assert resolve(read_settings(path)) == config
    assert yaml.safe_load(dump_config(config))["/**"]["ros__parameters"]["rider"]["note"] == note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rider:\n  mas_kg: 60", "line 2: there is no key rider.mas_kg. Did you mean rider.mass"),
        ("k1: 5", "Did you mean controller.k1?"),
        ("rider: 60", "rider is a section, not a value"),
        ("controller:\n  ros__parameters:\n    k1: 5", "under `/**:`"),
        ("rider.mass_kg: 500", "line 1: rider.mass_kg is 500, but it must be from 15 to 250."),
        ("rider.mass_kg: heavy", "rider.mass_kg is heavy, but it must be a valid number."),
        ("rider.mass_kg: nan", "it must be a finite number"),
        ("rider.mass_kg:", "rider.mass_kg has no value"),
        ("rider.mass_kg: [60]", "rider.mass_kg cannot be a list"),
        ("rider.thigh_length_m: 45.6", "for 45.6 cm write 0.456"),
        ("rider.thigh_length_m: 456", "for 456 mm write 0.456"),
        ("rider:\n  mass_kg:60", "such as `mass_kg: …`, with a space after the colon"),
        ("rider:\n  mass_kg:60\n  note: a", "line 2: write it as `key: value`"),
        ("rider.mass_kg = 60", "line 1: write it as `key: value`"),
        ("rider:\n\xa0\xa0mass_kg: 60", "line 2: this has a no-break space"),
        ("rider.mass_kg:\xa060", "line 1: this has a no-break space"),
        ("```yaml\nrider.mass_kg: 60\n```", "line 1: this line is Markdown"),
        ("stimulator.kind: rehastim2\nmuscles.left_quadriceps.current_ma: 41", "2 mA. Write 40."),
        ("rider.thigh_length_m: 0,45", "write a decimal point, not a comma"),
        ("rider: {thigh_length_m: 0,45}", "for rider.thigh_length_m, write 0,45 with a decimal"),
        ("rider: {note: {a: b}, 1: 2}", "line 1: there is no key rider.note.a"),
        ("rider.mass_kg: 60\nrider: {mass_kg: 61}", "line 2: rider.mass_kg is given twice"),
        ("rider: {mass_kg: 60}\nrider: {note: a}", "line 2: rider is given twice, first on line 1"),
        ("rider:\n\tmass_kg: 60", "line 2: tabs are not allowed. Use spaces: mass_kg: 60"),
        ("rider: {mass_kg: 60", "line 1: expected ',' or '}'"),
        ("rider: \x07", "is not YAML"),
        ("- 60", "must hold keys and values"),
        ("[a]: 1", "this is not a key"),
        ("a: " + "[" * 50 + "]" * 50, "nested too deeply"),
        ("a: &a {b: *a}", "line 1"),
        ("format_version: 3", "Upgrade fes-cycle"),
        ("sim.muscle_model: real", "'realistic' or 'ideal'"),
        ("cycle.seat_x_m: 0.9", "line 1: The leg cannot reach the pedal"),
        ("muscles.left_quadriceps.channel: 1", "Give each muscle a channel of its own"),
        ("safety.max_cadence_rpm: 30", "must be below safety.max_cadence_rpm"),
        ("sim.muscles.left_quadriceps.saturation_us: 55", "must be above threshold_us"),
    ],
)
def test_an_error_says_where_and_what(text, message):
    with pytest.raises(InputError, match=r"^rider\.yaml") as error:
        load(text)
    assert message in str(error.value)


def test_every_bad_value_is_reported_at_once():
    with pytest.raises(InputError) as error:
        load("rider.mass_kg: 1", pairs=["controller.alpha=0"])
    assert str(error.value).splitlines() == [
        "rider.yaml, line 1: rider.mass_kg is 1, but it must be from 15 to 250.",
        "--set: controller.alpha is 0, but it must be from 0.01 to 100.",
    ]


def test_a_pair_needs_an_equals_sign():
    with pytest.raises(InputError, match="write KEY=VALUE"):
        parse_pairs(["controller.k1"])


def test_every_shipped_file_resolves():
    configs = {path.stem: resolve(read_settings(path)) for path in SHIPPED.glob("*.yaml")}
    assert configs["paper"] == configs["able_bodied"] == Config()
    assert configs["sci"] != Config()


def test_the_presets_set_the_same_keys_and_only_the_simulated_rider():
    injured, able = (read_settings(SHIPPED / name) for name in ("sci.yaml", "able_bodied.yaml"))
    assert injured.keys() == able.keys() == read_settings(SHIPPED / "stroke.yaml").keys()
    assert all(
        key.startswith("sim.") for key in [*injured, *read_settings(SHIPPED / "noisy_drive.yaml")]
    )
    for name, muscle in resolve(injured).sim.muscles:
        share = muscle.peak_torque_nm / getattr(resolve(able).sim.muscles, name).peak_torque_nm
        assert (share, muscle.fatigue_floor) == pytest.approx((25 / 60, 0.15), abs=0.002)
        assert (muscle.fatigue_time_s, muscle.recovery_time_s) == (15, 300)
