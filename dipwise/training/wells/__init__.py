"""Picked wells to train on: which depths teach, which judge, and how picks are drawn.

Start at `picked_well`, then `strips`.
"""
