"""The rider and crank as a URDF, and the joint positions that close its loops.

The origin is between the hips, with x forward, y to the left and z up.
"""

import math
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import Segment, segments
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD, Linkage

_SIDE_OFFSET_M = {"right": -0.12, "left": 0.12}


def urdf(config: Config) -> str:
    linkage = config.linkage
    thigh, shank = segments(config)
    robot = Element("robot", name="fes_cycle")
    SubElement(robot, "link", name="base_link")
    axis_xyz = (linkage.seat_x_m, 0.0, -linkage.seat_y_m)
    crank = _attach(robot, "base_link", "crank", axis_xyz, joint="crank", axis_y=1)
    # The nominal mass sits on the axis, so only the flywheel's inertia counts.
    _weigh(crank, Segment(1.0, 0.0, config.cycle.inertia_kg_m2))
    for side, offset_m in _SIDE_OFFSET_M.items():
        pedal_x_m = linkage.crank_m * math.cos(SIDE_PHASE_RAD[side])
        _draw(crank, pedal_x_m, offset_m, radius_m=0.012)
        _attach(robot, "crank", f"{side}_pedal", (pedal_x_m, offset_m, 0.0))

        upper = _attach(robot, "base_link", f"{side}_thigh", (0, offset_m, 0), f"{side}_hip", -1)
        _weigh(upper, thigh)
        _draw(upper, linkage.thigh_m, 0.0, radius_m=0.06)
        knee_xyz = (linkage.thigh_m, 0.0, 0.0)
        lower = _attach(robot, f"{side}_thigh", f"{side}_shank", knee_xyz, f"{side}_knee", 1)
        _weigh(lower, shank)
        _draw(lower, linkage.shank_m, 0.0, radius_m=0.045)
        _attach(robot, f"{side}_shank", f"{side}_foot", (linkage.shank_m, 0.0, 0.0))
    indent(robot)
    return tostring(robot, encoding="unicode")


def joint_positions_rad(linkage: Linkage, crank_rad: float) -> dict[str, float]:
    """Positions that keep both feet on the pedals."""
    positions = {"crank": crank_rad}
    for side in SIDE_PHASE_RAD:
        pose = linkage.pose(crank_rad, side)
        positions[f"{side}_hip"] = float(pose.thigh_rad)
        positions[f"{side}_knee"] = float(pose.knee_flexion_rad)
    return positions


def _attach(
    robot: Element, parent: str, name: str, xyz: tuple[float, ...], joint: str = "", axis_y: int = 0
) -> Element:
    kind = "continuous" if joint else "fixed"
    element = SubElement(robot, "joint", name=joint or f"{name}_mount", type=kind)
    SubElement(element, "parent", link=parent)
    SubElement(element, "child", link=name)
    SubElement(element, "origin", xyz=" ".join(map(str, xyz)))
    if joint:
        SubElement(element, "axis", xyz=f"0 {axis_y} 0")
    return SubElement(robot, "link", name=name)


def _weigh(link: Element, segment: Segment) -> None:
    inertial = SubElement(link, "inertial")
    SubElement(inertial, "origin", xyz=f"{segment.centre_m} 0 0")
    SubElement(inertial, "mass", value=str(segment.mass_kg))
    # Motion is planar, so only iyy counts; the rest keep the tensor physical.
    across, along = str(segment.inertia_kg_m2), str(segment.inertia_kg_m2 / 10)
    SubElement(inertial, "inertia", ixx=along, iyy=across, izz=across, ixy="0", ixz="0", iyz="0")


def _draw(link: Element, length_m: float, offset_m: float, radius_m: float) -> None:
    visual = SubElement(link, "visual")
    SubElement(visual, "origin", xyz=f"{length_m / 2} {offset_m} 0", rpy=f"0 {math.pi / 2} 0")
    geometry = SubElement(visual, "geometry")
    SubElement(geometry, "cylinder", length=str(abs(length_m)), radius=str(radius_m))
