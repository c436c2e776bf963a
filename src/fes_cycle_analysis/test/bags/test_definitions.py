"""A lab's message must be readable from the definition that the bag holds, and from no other."""

import pytest
from rclpy.serialization import serialize_message
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from fes_cycle_analysis.bags.definitions import definition, definition_of_class
from fes_cycle_core.ros.messages import ros_type

TYPES = [
    "sensor_msgs/msg/Imu",  # fixed arrays
    "sensor_msgs/msg/PointCloud2",  # a sequence of messages, and bytes
    "rcl_interfaces/msg/ParameterDescriptor",  # bounded sequences
    "type_description_interfaces/msg/FieldType",  # bounded text
    "diagnostic_msgs/msg/DiagnosticArray",
    "action_msgs/msg/GoalStatusArray",
    "std_msgs/msg/Empty",
]


@pytest.mark.parametrize("name", TYPES)
def test_a_definition_gives_the_fields_that_ros_has_with_or_without_a_msg_file(name):
    official = get_typestore(Stores.ROS2_KILTED).fielddefs
    for text in (definition(name), definition_of_class(ros_type(name))):
        parsed = get_types_from_msg(text, name)
        assert {key: fields for key, (_, fields) in parsed.items() if fields} == {
            key: official[key][1] for key in parsed if "Empty" not in key
        }


def test_a_type_that_has_no_msg_file_is_read_by_its_made_definition():
    event = ros_type("std_srvs/srv/SetBool_Event")()
    event.response.append(ros_type("std_srvs/srv/SetBool_Response")(message="done"))
    event.info.sequence_number = 7
    store, name = get_typestore(Stores.EMPTY), "std_srvs/msg/SetBool_Event"
    store.register(get_types_from_msg(definition_of_class(type(event)), name))
    read = store.deserialize_cdr(serialize_message(event), name)
    assert (read.info.sequence_number, read.response[0].message) == (7, "done")
