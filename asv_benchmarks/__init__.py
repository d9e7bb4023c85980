"""Performance tracking under asv; docs/performance.md says how to run it."""
