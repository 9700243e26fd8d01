"""Fractures and bedding from borehole image logs, as true dips with uncertainties.

log = dipwise.read_log("well.dlis")
picks = dipwise.pick(log)
picks.save("picks.csv")
"""

import lazy_loader

# The names are in __init__.pyi, where type checkers see them too. Each is loaded on first use, so
# that `dipwise --help` does not wait for numpy, pandas and numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
