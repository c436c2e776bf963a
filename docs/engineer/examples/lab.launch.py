"""Includes two simulated rides, each in a namespace of its own."""

from launch.actions import GroupAction, IncludeLaunchDescription
from launch_ros.actions import PushRosNamespace
from launch_ros.substitutions import FindPackageShare

from launch import LaunchDescription


def ride(name):
    file = [FindPackageShare("fes_cycle_bringup"), "/launch/sim.launch.py"]
    arguments = {"config": "sci", "set": "ride.revolutions=3", "out": name, "shutdown": "false"}
    include = IncludeLaunchDescription(file, launch_arguments=arguments.items())
    return GroupAction([PushRosNamespace(name), include])


def generate_launch_description():
    return LaunchDescription([ride("bike1"), ride("bike2")])
