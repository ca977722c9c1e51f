"""Holds results against the reference or against each other, and gathers what differs into a `Report`.

Others use `report`, `grouping`, `locating`, `pixels`, `changes`, `refusals`, `leaving_out`, `screenshots`,
`timing`, and the modules that are named for the
two things that they compare.
"""

__all__: list[str] = []
