"""Image logs, from and to DLIS, LIS, LAS, CSV and pictures.

Start at `log` for the `ImageLog`, and at `read` for the way from a file to one.
"""
