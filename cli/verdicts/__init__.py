"""Running many checks, and turning their reports into output and an exit status."""
