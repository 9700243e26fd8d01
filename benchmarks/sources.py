"""Compare the shipped model's two sources: simulation only, classical labels only, and both.

    python benchmarks/sources.py [--runs DIR] [--update-docs]

It needs DIPWISE_FIELD_DATA, and the model card's first stage in DIR/simulated.
It trains the network that sees labels alone, unless DIR holds that too.
"""

import argparse
import warnings
from pathlib import Path

import tomlkit

import dipwise
from dipwise.models.description import SHIPPED_INT8_MODEL, SHIPPED_MODEL
from helpers import suite
from helpers.field_logs import field_logs
from helpers.tables import markdown, publish

RECIPE = Path(__file__).parents[1] / "configs/shipped.toml"
# Labels alone need no long run: there are so few of them.
LABELS_ONLY = {"start_from": "scratch", "simulated_share": 0, "steps": 1200, "learning_rate": 0.004}


def labels_only(runs: Path) -> Path:
    recipe = runs / "labels-only.toml"
    recipe.write_text(tomlkit.dumps(tomlkit.parse(RECIPE.read_text()).unwrap() | LABELS_ONLY))
    model = runs / "labels-only/model.onnx"
    return model if model.exists() else dipwise.train(recipe, output=model.parent)


def scores(model: Path) -> dict[str, str]:
    found, listed, camera_picks, cells = 0, 0, 0, {}
    for case in field_logs():
        if case.reference is None and not case.name.startswith("camera"):
            continue
        picks = dipwise.pick(dipwise.read_log(case.path, **case.options), model=model)
        camera_picks += len(picks) * case.name.startswith("camera")
        if case.reference is None:
            continue
        truth, (depth, angle) = dipwise.read_picks(case.reference), case.tolerances
        score = dipwise.score(picks, truth, depth_tolerance=depth, angle_tolerance=angle)
        if case.name == "north-sea-c2":
            for cm in (5, 2):
                score = dipwise.score(picks, truth, depth_tolerance=cm / 100)
                cells[f"North Sea, expert: F1 at {cm} cm (by chance)"] = (
                    f"{score.f1:.2f} ({score.chance_f1:.2f})"
                )
        elif case.name == "optical-fractures":
            cells["Optical, model-labelled: found (all picks)"] = (
                f"{score.matched}/{score.reference} ({len(picks)})"
            )
        else:
            found, listed = found + score.matched, listed + score.reference
    cells["Cameras, model-labelled: found (all picks)"] = f"{found}/{listed} ({camera_picks})"
    return cells | {
        f"Simulated suite: F1, {kind}": f"{f1:.3f}" for kind, f1 in suite.pooled_f1(model).items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=Path, default=Path("runs"))
    parser.add_argument("--update-docs", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    models = {
        "Simulation only": arguments.runs / "simulated/model.onnx",
        "Labels only": labels_only(arguments.runs),
        "Both": SHIPPED_MODEL,
        "Both, int8": SHIPPED_INT8_MODEL,
    }
    columns = {name: scores(model) for name, model in models.items()}
    rows = [[row, *(cells[row] for cells in columns.values())] for row in columns["Both"]]
    publish({"sources": markdown(["", *columns], rows)}, arguments.update_docs)


if __name__ == "__main__":
    main()
