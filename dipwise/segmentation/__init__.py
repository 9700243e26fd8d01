"""Layers, fractures, vugs and pores as areas of the wall.

Start at `segment`.
"""
