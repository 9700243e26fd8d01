"""Image-guided blended neighbour interpolation (Hale 2009), in two and three dimensions.

The kernels know only volumes: a section is one whose middle axis has a single sample. A field of
symmetric tensors is [component, axis 0, axis 1, axis 2], with the components of `PAIRS`.
"""

PAIRS = ((0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2))

Periodic = tuple[bool, bool, bool]
