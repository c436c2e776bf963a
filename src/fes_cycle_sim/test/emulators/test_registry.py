from fes_cycle_core.devices import ENCODER_MODELS, STIMULATOR_MODELS
from fes_cycle_sim.emulators.registry import ENCODERS, STIMULATORS


def test_every_serial_device_has_an_emulator():
    assert STIMULATORS.keys() == STIMULATOR_MODELS.keys()
    assert ENCODERS.keys() == {kind for kind, model in ENCODER_MODELS.items() if model.protocol}
