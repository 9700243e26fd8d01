"""Sinusoids, planes, surveys and the statistics of orientations: arrays in, arrays out.

Start at `sinusoid`, then `planes`, which turns apparent dips into true ones.
"""
