"""What the network is shown and what it should answer: tiles, their targets and their augmentation.

Start at `simulated`, then `targets`.
"""
