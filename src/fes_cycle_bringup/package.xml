<?xml version="1.0"?>
<package format="3">
  <name>fes_cycle_bringup</name>
  <version>0.2.0</version>
  <description>The fes-cycle command, the node graphs, launch files and configurations.</description>
  <maintainer email="maintainers@fes-cycle.invalid">The fes-cycle maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- From pip: rosbags. -->
  <exec_depend>fes_cycle_analysis</exec_depend>
  <exec_depend>fes_cycle_control</exec_depend>
  <exec_depend>fes_cycle_core</exec_depend>
  <exec_depend>fes_cycle_description</exec_depend>
  <exec_depend>fes_cycle_drivers</exec_depend>
  <exec_depend>fes_cycle_interfaces</exec_depend>
  <exec_depend>fes_cycle_sim</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>python3-aiohttp</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <test_depend>ament_index_python</test_depend>
  <test_depend>geometry_msgs</test_depend>
  <test_depend>std_msgs</test_depend>
  <test_depend>fes_cycle_safety</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-pytest-timeout</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
