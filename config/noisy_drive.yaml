# A simulated drive with the noise and the friction that the s2mLab ergometer has logged
# (github.com/s2mLab/ControlOdrive, cfea31d). Put it after `--config motor`.
/**:
  ros__parameters:
    format_version: 2
    not_for_hardware: example
    motor: {friction_nm: 2.5}
    sim:
      drive: {noise_nm: 0.7, running_noise_nm: 2.35, friction_nm: 2.5}
