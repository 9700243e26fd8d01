"""Pictures and bare arrays, with their margins, pad gaps, colour maps and fiducial marks.

Start at `read`.
"""
