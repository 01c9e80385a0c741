"""Speed, memory and quality figures. Run `python -m benchmarks --help`."""
