"""The interposer for native programs: its C sources, their generated part, and their build."""

__all__: list[str] = []
