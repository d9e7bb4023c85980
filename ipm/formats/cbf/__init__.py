"""Files in the Conic Benchmark Format (CBF), which state Ax + b in cones, and x in cones."""

from ipm.formats.cbf.reader import read_cbf

__all__ = ["read_cbf"]
