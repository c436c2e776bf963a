rosbag2_bagfile_information:
  version: 5
  storage_identifier: mcap
  starting_time:
    nanoseconds_since_epoch: 1798906580480600498
  duration:
    nanoseconds: 20031250000
  message_count: 10370
  topics_with_message_count:
  - topic_metadata:
      name: /crank/state
      type: fes_cycle_interfaces/msg/CrankState
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 1283
  - topic_metadata:
      name: /crank/desired
      type: fes_cycle_interfaces/msg/DesiredCrank
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 642
  - topic_metadata:
      name: /stimulation/command
      type: fes_cycle_interfaces/msg/Stimulation
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 1283
  - topic_metadata:
      name: /stimulation/applied
      type: fes_cycle_interfaces/msg/Stimulation
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 802
  - topic_metadata:
      name: /controller/state
      type: fes_cycle_interfaces/msg/ControllerState
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 1283
  - topic_metadata:
      name: /ride/status
      type: fes_cycle_interfaces/msg/RideStatus
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 642
  - topic_metadata:
      name: /rider/torque
      type: fes_cycle_interfaces/msg/RiderTorque
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 640
  - topic_metadata:
      name: /diagnostics
      type: diagnostic_msgs/msg/DiagnosticArray
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 85
  - topic_metadata:
      name: /joint_states
      type: sensor_msgs/msg/JointState
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 501
  - topic_metadata:
      name: /robot_description
      type: std_msgs/msg/String
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 1\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 1
  - topic_metadata:
      name: /ride/notes
      type: fes_cycle_interfaces/msg/Note
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 0
  - topic_metadata:
      name: /motor/command
      type: fes_cycle_interfaces/msg/MotorCommand
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 1283
  - topic_metadata:
      name: /motor/state
      type: fes_cycle_interfaces/msg/MotorState
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 1283
  - topic_metadata:
      name: /ride/work
      type: fes_cycle_interfaces/msg/Work
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 642
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - bag_0.mcap
  files:
  - path: bag_0.mcap
    starting_time:
      nanoseconds_since_epoch: 1798906580480600498
    duration:
      nanoseconds: 20031250000
    message_count: 10370
