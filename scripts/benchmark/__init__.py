"""What scripts/bench runs. docs/development/performance.md describes the method."""
