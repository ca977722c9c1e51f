"""The interposer for native programs: its C sources, their generated part, and their build.

Nothing imports it but the build.
"""

__all__: list[str] = []
