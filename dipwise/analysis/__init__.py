"""What picks say of the rock: sets, frequency, RQD and structural dip, with their figures.

Start at `analyse`; `output` writes its folder.
"""
