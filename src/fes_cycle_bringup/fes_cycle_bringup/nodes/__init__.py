"""A thin ROS shell for each executable."""
