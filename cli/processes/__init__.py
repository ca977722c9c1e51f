"""Worker processes, the recorded program, and signals."""
