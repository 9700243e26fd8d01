"""What picks say of the rock: sets, frequency, RQD, structural dip and stress, with their figures.

Start at `analyse`; `output` writes its folder.
"""
