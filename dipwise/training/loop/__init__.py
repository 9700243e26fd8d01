"""The Lightning loop, with its loss, optimiser, checkpoints and validation.

Start at `trainer`.
"""
