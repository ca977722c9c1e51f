"""One module for each table of the benchmark. Its `report` measures and prints it."""
