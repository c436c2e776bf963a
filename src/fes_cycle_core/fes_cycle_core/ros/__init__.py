"""The only shared code that touches ROS or a clock."""
