"""What dipwise reads, writes and makes up: `logs`, `picks`, and the `tables` that hold both.

`conditioning` readies a log for a detector, and `simulation` draws logs with known planes.
"""
