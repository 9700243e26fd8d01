"""How good picks are: against reference picks, and from one method to another.

Start at `scoring`; `comparison` runs several methods on one log.
"""
