"""What knows nothing of geology: errors, units, atomic files, threads, compiling and provenance.

Each module stands alone; `errors` is the one that all others use.
"""
