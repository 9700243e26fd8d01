"""`dipwise demo`."""

from pathlib import Path

import dipwise
from dipwise.cli.shared.console import say
from dipwise.cli.shared.options import OutputFolder


def demo(output: OutputFolder = Path("dipwise-demo")) -> None:
    """Simulate a well, pick it, and score the picks against the truth."""
    say("Simulating and picking a well. The first run also compiles, for about 20 s.")
    from dipwise.demonstration import FILES

    score = dipwise.demo(output)
    for what, name in zip(("log", "truth", "picks", "picture"), FILES, strict=True):
        print(f"{what:8} {output / name}")
    print(
        f"Found {score.matched} of {score.reference} planes with {score.picks} picks: precision "
        f"{score.precision:.2f}, recall {score.recall:.2f}, F1 {score.f1:.2f} (by chance "
        f"{score.chance_f1:.2f}), median error {score.median_angle_deg:.1f} degrees."
    )
