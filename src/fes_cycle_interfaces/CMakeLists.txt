cmake_minimum_required(VERSION 3.20)
project(fes_cycle_interfaces)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/ControllerState.msg
  msg/CrankState.msg
  msg/DesiredCrank.msg
  msg/MotorCommand.msg
  msg/MotorState.msg
  msg/Note.msg
  msg/RideStatus.msg
  msg/RiderTorque.msg
  msg/Stimulation.msg
  msg/Work.msg
  srv/InjectFault.srv
  srv/MarkNote.srv
  srv/SetCadence.srv
  srv/SetIntensity.srv
  srv/SetMuscleIntensity.srv
  srv/ZeroCrank.srv
  DEPENDENCIES std_msgs
)
include(ros_wheels.cmake)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
