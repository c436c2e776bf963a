<?xml version="1.0"?>
<package format="3">
  <name>fes_cycle_analysis</name>
  <version>0.2.0</version>
  <description>Bags in and out, metrics and reports.</description>
  <maintainer email="maintainers@fes-cycle.invalid">The fes-cycle maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- From pip: lz4, markupsafe, mcap, rosbags and zstandard. -->
  <exec_depend>fes_cycle_control</exec_depend>
  <exec_depend>fes_cycle_core</exec_depend>
  <exec_depend>fes_cycle_description</exec_depend>
  <exec_depend>fes_cycle_interfaces</exec_depend>
  <exec_depend>fes_cycle_safety</exec_depend>
  <exec_depend>python3-h5py</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-openpyxl</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <test_depend>rclpy</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-pytest-timeout</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
