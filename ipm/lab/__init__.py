"""Research tools: inspect, compare and tune."""

from ipm.lab import compare, tune

__all__ = ["compare", "tune"]
