"""Publishes the URDF, and joint states that follow the crank."""

import math

from fes_cycle_core import topics
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Inbox, Outlet
from fes_cycle_core.signals import Joints
from fes_cycle_core.timing import Metronome
from fes_cycle_description.config.ros_parameters import ConfiguredNode
from fes_cycle_description.model.urdf import joint_positions_rad, urdf


class DescriptionNode(ConfiguredNode):
    """Publishes what RViz needs to draw the rider."""

    name = "description"

    def __init__(self) -> None:
        super().__init__()
        self.beat = Metronome(topics.JOINTS_HZ, now_ns())
        self._linkage = self.config.linkage
        self._cranks = Inbox(self.ros, topics.CRANK, depth=1)
        self._joints = Outlet(self.ros, topics.JOINTS)
        self._urdf = Outlet(self.ros, topics.URDF)
        self._urdf.send(urdf(self.config))

    def tick(self) -> None:
        ours = [crank for crank in self._cranks.signals() if crank.ride_id == self.ride_id]
        if ours and math.isfinite(ours[-1].angle_rad):
            positions = joint_positions_rad(self._linkage, ours[-1].angle_rad)
            self._joints.send(Joints(ours[-1].stamp_ns, positions))


main = DescriptionNode.main

if __name__ == "__main__":
    raise SystemExit(main())
