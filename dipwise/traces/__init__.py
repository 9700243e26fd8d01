"""What all detectors share: ridge points, selection, merging, least squares and chi-square.

Start at `trace`, which a detector hands on, and `to_picks`, which makes picks of it.
"""
