"""Speed and memory, each beside its baseline and its target. Run `python -m benchmarks --data DIR`."""
