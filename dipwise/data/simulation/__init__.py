"""A forward model of rock, hole and tool, with exact truth.

Start at `scenario`, which draws a well's settings, and `render`, which draws its image.
"""
