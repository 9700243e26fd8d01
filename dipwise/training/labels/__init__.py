"""Labels for an unpicked log, from the agreement of the classical methods. They need no torch.

Start at `label`.
"""
