"""The interposer for native programs: its C sources, their generated part, and their build.

The build imports it, and the host takes only `codegen.generate.fingerprint` from it.
"""

__all__: list[str] = []
