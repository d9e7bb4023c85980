"""Files in the Conic Benchmark Format (CBF), which state Ax + b in cones, and x in cones."""

from ipm.formats.cbf.reader import read_cbf
from ipm.formats.cbf.writer import cbf_text

__all__ = ["cbf_text", "read_cbf"]
