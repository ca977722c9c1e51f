"""Ways in which drivers depart from the specification, each as a small override of the reference.

They live apart so that the reference itself still reads like the specification. Importing a
module adds its deviations to the catalog, likelier ones first.
"""

from . import crashes, loading, packing, state, validation
from .catalog import CATALOG, Deviation, cause_wording, deviant
from .needs import Need
from .remembering import Remembering

__all__ = [
    "CATALOG",
    "Deviation",
    "Need",
    "Remembering",
    "cause_wording",
    "crashes",
    "deviant",
    "loading",
    "packing",
    "state",
    "validation",
]
