"""Classical labels; and training and export, which need the `train` extra."""

import os

# albumentations asks the network for its newest version at import unless told not to.
os.environ["NO_ALBUMENTATIONS_UPDATE"] = "1"
