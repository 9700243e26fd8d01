"""LAS 2 and LAS 3 files, which reach gigabytes.

Start at `read`, which parses the header; `rows` and `cells` parse the data.
"""
