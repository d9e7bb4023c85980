"""Research tools: inspect, compare and tune."""
