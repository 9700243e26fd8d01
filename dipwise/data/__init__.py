"""What dipwise reads, writes and makes up: `logs`, their `hole`, `picks`, and the `tables` of all.

`conditioning` readies a log for a detector, and `simulation` draws logs with known planes.
"""
