"""What the strategy sees in a problem, found without solving it. See docs/tools.md."""
