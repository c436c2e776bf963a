rosbag2_bagfile_information:
  version: 5
  storage_identifier: mcap
  starting_time:
    nanoseconds_since_epoch: 1798237481302551443
  duration:
    nanoseconds: 3666189049
  message_count: 1498
  topics_with_message_count:
  - topic_metadata:
      name: /bike1/crank/state
      type: fes_cycle_interfaces/msg/CrankState
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 433
  - topic_metadata:
      name: /bike1/crank/desired
      type: fes_cycle_interfaces/msg/DesiredCrank
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 167
  - topic_metadata:
      name: /bike1/stimulation/command
      type: fes_cycle_interfaces/msg/Stimulation
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 208
  - topic_metadata:
      name: /bike1/stimulation/applied
      type: fes_cycle_interfaces/msg/Stimulation
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 135
  - topic_metadata:
      name: /bike1/controller/state
      type: fes_cycle_interfaces/msg/ControllerState
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 208
  - topic_metadata:
      name: /bike1/ride/status
      type: fes_cycle_interfaces/msg/RideStatus
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 178
  - topic_metadata:
      name: /bike1/diagnostics
      type: diagnostic_msgs/msg/DiagnosticArray
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 74
  - topic_metadata:
      name: /bike1/joint_states
      type: sensor_msgs/msg/JointState
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 82
  - topic_metadata:
      name: /bike1/robot_description
      type: std_msgs/msg/String
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 1\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 1
  - topic_metadata:
      name: /force
      type: geometry_msgs/msg/Vector3
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:\
        \ 2\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n  deadline:\n\
        \    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec: 9223372036\n\
        \    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n\
        \    nsec: 854775807\n"
    message_count: 12
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - bag_0.mcap
  files:
  - path: bag_0.mcap
    starting_time:
      nanoseconds_since_epoch: 1798237481302551443
    duration:
      nanoseconds: 3666189049
    message_count: 1498
