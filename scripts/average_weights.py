"""Move a run's weights a quarter of the way back to those that it started from.

python scripts/average_weights.py RUN.safetensors START.safetensors OUTPUT.safetensors

The mean picks more steadily on real walls than the run's own weights do.
"""

import sys

from safetensors import safe_open
from safetensors.torch import load_file, save_file

SHARE_OF_START = 0.25


def main(run: str, start: str, output: str) -> None:
    weights, earlier = load_file(run), load_file(start)
    for name, own in weights.items():
        if own.is_floating_point():
            weights[name] = own * (1 - SHARE_OF_START) + earlier[name] * SHARE_OF_START
    save_file(weights, output, safe_open(run, "pt").metadata())


if __name__ == "__main__":
    main(*sys.argv[1:])
