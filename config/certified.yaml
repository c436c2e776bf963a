# The nearest configuration that the paper's theorems certify. It is an idealisation: the gains ask
# for pulses several times wider than any stimulator gives. Never ride a person on it.
/**:
  ros__parameters:
    format_version: 2
    not_for_hardware: idealisation
    cycle: {inertia_kg_m2: 0.9}
    stimulation: {region_fraction: 0.05}
    trajectory: {cadence_rpm: 40.0, time_constant_s: 3.0}
    controller: {alpha: 2.5, k1: 1000.0, k2: 2700.0, k3: 4600.0, k4: 550.0}
    certificate: {uncertainty: 0.02}
    sim: {muscle_model: ideal}
