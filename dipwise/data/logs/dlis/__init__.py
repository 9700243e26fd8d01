"""DLIS files: through dlisio, or straight from the records of a large, regular file.

Start at `read`.
"""
