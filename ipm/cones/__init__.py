"""The cones of a `ConicProgram`, and the contract for a cone of your own."""

from ipm.cones.barrier import BarrierCone
from ipm.cones.block import Block, Cone
from ipm.cones.kinds import Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero
from ipm.cones.testing import check_cone

__all__ = [
    "BarrierCone",
    "Block",
    "Cone",
    "Exponential",
    "Nonnegative",
    "Power",
    "SecondOrder",
    "Semidefinite",
    "Zero",
    "check_cone",
]
