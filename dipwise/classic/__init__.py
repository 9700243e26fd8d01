"""The papers' detectors, a file each: `kmeans`, `hough`, `correlation`, `radon` and `fcm`.

Start at `detector`, which runs any of them over scales and edge maps.
"""
