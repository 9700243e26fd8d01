"""Tables of planes, in dipwise's layout and in those of WellCAD, Geolog and Techlog.

Start at `picks`. `vendor_readers` and `vendor_writers` read and write the other programs' files.
"""
