"""Run from tests/, as `python -m benchmarks.speed`. docs/performance.md has the results."""
