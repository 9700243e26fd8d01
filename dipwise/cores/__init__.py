"""Orienting drill core against the image log, by the planes that both show.

Start at `orient`; `matching` weighs each turn and shift of a piece.
"""
