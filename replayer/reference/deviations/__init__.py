"""Ways in which drivers depart from the specification, each as a small override of the reference.

They live apart so that the reference itself still reads like the specification. Importing a
module adds its deviations to the catalog, likelier ones first.
"""

from . import loading, packing, validation
from .catalog import CATALOG, Deviation, deviant

__all__ = ["CATALOG", "Deviation", "deviant", "loading", "packing", "validation"]
