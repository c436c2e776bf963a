<?xml version="1.0"?>
<package format="3">
  <name>fes_cycle_core</name>
  <version>0.2.0</version>
  <description>What every process shares: topics, causes, timing and the shell of a node.</description>
  <maintainer email="maintainers@fes-cycle.invalid">The fes-cycle maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- From pip: rosbags, pydantic 2 and charset-normalizer. -->
  <exec_depend>fes_cycle_interfaces</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rmw_fastrtps_cpp</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-pytest-timeout</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
