"""From a log to picks. Start at `pipeline`, which is `dipwise.pick`.

`learned` is the default detector, `batch` picks many logs, and `digitised` fits given points.
"""
