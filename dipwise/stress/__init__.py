"""What drilling broke in the wall, and the horizontal stress that follows from it.

Start at `indicators`, which gathers `breakouts` and `tensile_fractures`; `output` writes them.
"""
