<?xml version="1.0"?>
<package format="3">
  <name>fes_cycle_sim</name>
  <version>0.2.0</version>
  <description>The simulated rider and cycle, and the faster-than-real-time loop.</description>
  <maintainer email="maintainers@fes-cycle.invalid">The fes-cycle maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>fes_cycle_control</exec_depend>
  <exec_depend>fes_cycle_core</exec_depend>
  <exec_depend>fes_cycle_description</exec_depend>
  <exec_depend>fes_cycle_drivers</exec_depend>
  <exec_depend>fes_cycle_interfaces</exec_depend>
  <exec_depend>fes_cycle_safety</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-pytest-timeout</test_depend>
  <test_depend>python3-scipy</test_depend>
  <test_depend>python3-serial</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
