# A simulated drive with the noise and the friction that the s2mLab ergometer has logged
# (github.com/s2mLab/ControlOdrive, cfea31d). Put it after `--config motor`. As with a real drive,
# tell the software of the friction too: `--set motor.friction_nm=2.5`.
/**:
  ros__parameters:
    sim:
      drive: {noise_nm: 0.7, running_noise_nm: 2.35, friction_nm: 2.5}
