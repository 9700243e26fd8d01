"""Labelling, training and export. Start at `train`, then `run`, which goes from recipe to model.

`labels` and `wells` prepare real logs, `tiles` examples; `loop` trains, `export` writes ONNX.
"""

import os

# albumentations asks the network for its newest version at import unless told not to.
os.environ["NO_ALBUMENTATIONS_UPDATE"] = "1"
