"""From a problem to a checked result. docs/architecture.md maps these files; start at `solve`."""
