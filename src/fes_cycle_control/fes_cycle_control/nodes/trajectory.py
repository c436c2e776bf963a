"""Publishes the desired trajectory."""

from fes_cycle_control.trajectory import Trajectory
from fes_cycle_core import topics
from fes_cycle_core.ros.pubsub import Inbox, Outlet
from fes_cycle_description.config.ros_parameters import ConfiguredNode


class TrajectoryNode(ConfiguredNode):
    """Runs the Trajectory on the newest crank sample, at each heartbeat."""

    name = "trajectory"
    priority = 12

    def __init__(self) -> None:
        super().__init__()
        self._trajectory = Trajectory(self.config)
        self._cranks = Inbox(self.ros, topics.CRANK, depth=1)
        self._desired = Outlet(self.ros, topics.DESIRED)
        self._newest_ns = 0

    def tick(self) -> None:
        ours = [crank for crank in self._cranks.signals() if crank.ride_id == self.ride_id]
        # Publish nothing before the first status. The supervisor then refuses to start, so no
        # start can come while this node is still unable to hear it.
        if self.status.stamp_ns and ours and ours[-1].stamp_ns > self._newest_ns:
            self._newest_ns = ours[-1].stamp_ns
            self._desired.send(self._trajectory.desired(ours[-1], self.status))


main = TrajectoryNode.main

if __name__ == "__main__":
    raise SystemExit(main())
