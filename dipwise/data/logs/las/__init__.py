"""LAS files, which reach gigabytes.

Start at `read`, which finds the data sets among the `sections`; `rows` and `cells` parse the data.
"""
