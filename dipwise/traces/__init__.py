"""What all detectors share: ridge points, selection, merging, least squares and chi-square.

Start at `detector`, then `traces`, which a detector hands on, and `to_picks`.
"""
