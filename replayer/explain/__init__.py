"""Why a result differs: its cause or pattern, the fewest calls that show it, and those as a C program.

    slicing, following            the calls around a result
    guesses, trials, patterns     what a driver might do, and what that would give
    cases, attempts, search       finding guesses that reproduce each wrong result
    evidence                      which of them are more than chance
    contradictions, agreement     holding a cause against the whole trace
    conditions, draws             for which calls a fault shows
    experiments, variants,
    varying                       asking a live driver

Others use `causes`, `explainer`, `inputs`, `shrinking` and `exporting`.
"""

__all__: list[str] = []
