#!/bin/sh
# Prints what a colcon workspace needs from pip where there is no ROS 2 installation.
sed -En '/^(requires|dependencies) = \[/,/^\]/s/^ *"(.*)",$/\1/p' "$(dirname "$0")/../pyproject.toml"
printf '%s\n' cmake colcon-common-extensions
