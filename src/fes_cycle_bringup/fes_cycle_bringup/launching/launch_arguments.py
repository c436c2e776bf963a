"""The launch files' arguments. They stand apart, so that the manual is made without launch_ros."""

LAUNCH_ARGUMENTS = {
    "config": ("", "Configuration files or bundled names, with commas between; later wins."),
    "out": ("", "The ride's folder. By default a new one in rides/."),
    "record": ("true", "Whether to write a bag and a report."),
    "bag": ("", "The recording to replay. In a ride, where to write the bag, if not in `out`."),
    "dashboard": ("true", "Whether to serve the operator's page."),
    "namespace": ("", "The ROS namespace of every node, topic and service."),
}
