"""Compare the shipped model's two sources: simulation only, classical labels only, and both.

    python benchmarks/sources.py [--runs DIR] [--only NAME ...] [--update-docs]

It needs DIPWISE_FIELD_DATA, and the first stage in DIR/simulated. Finished runs are used again.
"""

import argparse
import warnings
from pathlib import Path

import suite
import tomlkit
from field_logs import field_logs
from tables import markdown, publish

import dipwise

RECIPE = Path(__file__).parents[1] / "configs/shipped.toml"
# Each changes the shipped recipe. Labels alone need no long run: there are so few of them.
VARIANTS = {
    "simulation-only": {"wells": []},
    "labels-only": {
        "start_from": "scratch",
        "simulated_share": 0.0,
        "steps": 2000,
        "learning_rate": 0.004,
    },
    "shipped": {},
}


def trained(name: str, runs: Path) -> Path:
    recipe = tomlkit.parse(RECIPE.read_text()).unwrap() | {"start_from": "simulated"}
    (runs / f"{name}.toml").write_text(tomlkit.dumps(recipe | VARIANTS[name]))
    return dipwise.train(runs / f"{name}.toml", output=runs / name)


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
    parser.add_argument("--only", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--update-docs", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    columns = {name: scores(trained(name, arguments.runs)) for name in arguments.only}
    if "shipped" in columns:
        in_integers = dipwise.export(
            arguments.runs / "shipped/checkpoint.safetensors",
            arguments.runs / "int8.onnx",
            int8=True,
        )
        columns["shipped, int8"] = scores(in_integers)
    rows = [
        [row, *(cells[row] for cells in columns.values())] for row in columns[arguments.only[0]]
    ]
    publish({"sources": markdown(["", *columns], rows)}, arguments.update_docs)


if __name__ == "__main__":
    main()
