"""A training run, from a recipe and wells to a model that has been judged."""

import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import torch
from pytorch_lightning.utilities import rank_zero_only

from dipwise.data.logs.log import ImageLog
from dipwise.data.picks.columns import write_table
from dipwise.data.simulation.photographs import Photographs, read_photographs
from dipwise.models.description import SHIPPED_WEIGHTS
from dipwise.support.errors import DipwiseError, DipwiseWarning
from dipwise.support.files import PathLike, refuse_overwriting, write_text
from dipwise.training import figures, verdict
from dipwise.training.export.onnx_export import export_checkpoint
from dipwise.training.loop import trainer
from dipwise.training.loop.checkpoints import CHECKPOINT_NAME, load_checkpoint, save_checkpoint
from dipwise.training.loop.module import TraceModule
from dipwise.training.loop.validation import simulated_stretches
from dipwise.training.loop.weights import Weights
from dipwise.training.plan import Plan, provenance, shareable
from dipwise.training.recipe import MACHINE_KEYS, SCRATCH, Recipe
from dipwise.training.tiles.samples import Sample, as_sample, simulated_samples
from dipwise.training.wells import picked_well
from dipwise.training.wells.held_out import Split, split
from dipwise.training.wells.strips import even_windows, strips_of

MODEL, REPORT = "model.onnx", "report.txt"
_RECIPE, _TABLE, _METRICS = "recipe.json", "validation.csv", "metrics.csv"
_CURVES, _SAMPLES = "curves.png", "samples.png"
_FILES = (
    CHECKPOINT_NAME,
    MODEL,
    "model.json",
    REPORT,
    _RECIPE,
    _TABLE,
    _METRICS,
    _CURVES,
    _SAMPLES,
)
_KEPT_AT_THE_END = (
    "state_dict",
    "recipe",
    "rules",
    "global_step",
    "fingerprint",
    "notes",
    "finished",
)
_MOST_HELD_OUT_TILES = 64


def is_first_process() -> bool:
    """Whether this is the process that speaks and writes, of the several that DDP starts."""
    return not getattr(rank_zero_only, "rank", 0)


@rank_zero_only
def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(
    plan: Plan,
    taught: Sequence[picked_well.Pair],
    held_out: Sequence[picked_well.Pair],
    unpicked: Sequence[ImageLog | PathLike],
    complete: bool,
    folder: Path,
) -> Path:
    recipe, checkpoint = plan.recipe, folder / CHECKPOINT_NAME
    given = [*chain(*taught, *held_out), *unpicked]
    refuse_overwriting([folder / name for name in _FILES], _inputs(plan, given))
    with warnings.catch_warnings():
        if not is_first_process():  # the first process has said it all
            warnings.simplefilter("ignore", DipwiseWarning)
        picked = _listed_wells(plan) + [
            replace(picked_well.from_pair(pair), complete=complete, held_out=judges)
            for pairs, judges in ((taught, False), (held_out, True))
            for pair in pairs
        ]
        picked += [picked_well.from_unpicked(log, plan.network) for log in unpicked]
        folders = [picked_well.resolve(name, plan.folder) for name in recipe.photographs]
        photographs = read_photographs(folders) if folders else None
    parts, fingerprint = split(picked, recipe.held_out_share), picked_well.fingerprint(picked)
    steps_done, finished = _progress(checkpoint, recipe, fingerprint)
    summaries = [parts.summary(well) for well in picked]
    for summary in summaries:
        _say(_describe(summary))
    rank_zero_only(write_text)(folder / _RECIPE, recipe.model_dump_json(indent=2) + "\n")

    data = _training_data(plan, parts, photographs)
    if not finished:
        if steps_done:
            _say(f"Going on from step {steps_done}.")
        torch.manual_seed(recipe.seed)
        like = Weights.load(checkpoint).network if steps_done else plan.network
        module = TraceModule(recipe, fingerprint, provenance(plan, summaries), like)
        if plan.start:
            module.load_state_dict(plan.start.network.state_dict())
        if not trainer.fit(module, plan.network, data, checkpoint, steps_done, _say):
            return folder / MODEL
    elif not is_first_process():
        return folder / MODEL
    _say("Scoring and exporting the model.")
    _conclude(plan, data, folder)
    return folder / MODEL


def _inputs(plan: Plan, logs_and_picks: Sequence[object]) -> list[PathLike | None]:
    given = [getattr(part, "source", part) for part in logs_and_picks]
    listed = [
        file for entry in plan.recipe.wells for file in picked_well.files_of(entry, plan.folder)
    ]
    return [plan.start_path, *listed, *(p for p in given if p and isinstance(p, str | Path))]


def _listed_wells(plan: Plan) -> list[picked_well.PickedWell]:
    picked = []
    for number, entry in enumerate(plan.recipe.wells, 1):
        try:
            picked.append(picked_well.from_entry(entry, plan.folder, plan.network))
        except DipwiseError as error:
            keys = " In a recipe, an option such as --depth-unit is the well's key depth_unit."
            raise type(error)(f"Well {number}: {error}{keys * (' --' in str(error))}") from error
    return picked


def _progress(checkpoint: Path, recipe: Recipe, fingerprint: str) -> tuple[int, bool]:
    """Return the steps that an earlier start of this run has done, and whether it has ended."""
    if not checkpoint.exists():
        return 0, False
    stored = load_checkpoint(checkpoint)
    was, now = (shareable(each) for each in (Recipe(**stored["recipe"]), recipe))
    changed = [key for key in now if now[key] != was[key] and key not in ("wells", *MACHINE_KEYS)]
    if changed or stored.get("fingerprint", "") != fingerprint:
        what = f"another recipe ({', '.join(changed)})" if changed else "other wells or picks"
        raise DipwiseError(
            f"{checkpoint.parent} holds a run with {what}. Choose another folder, "
            "or repeat that run's command to go on with it."
        )
    steps = stored["global_step"]
    return steps, stored.get("finished", False) or steps >= recipe.steps


def _describe(summary: dict[str, Any]) -> str:
    def part(role: str) -> str:
        spans = summary[f"{role}_m"]
        shown = ", ".join(f"{top:zg} to {bottom:zg} m" for top, bottom in spans[:5])
        return (
            f"{summary[f'{role}_picks']} in {shown}{' and more' * (len(spans) > 5)}"
            if spans
            else "none"
        )

    return f"{summary['name']}: picks that teach: {part('taught')}; held out: {part('held_out')}."


def _training_data(
    plan: Plan, parts: Split, photographs: Photographs | None
) -> trainer.TrainingData:
    recipe, network = plan.recipe, plan.network
    held_out = even_windows(
        strips_of(parts.held_out, network), recipe.tile_rows, _MOST_HELD_OUT_TILES
    )
    return trainer.TrainingData(
        strips_of(parts.taught, network),
        simulated_samples(recipe.seed, recipe.validation_tiles, recipe.tile_rows),
        [as_sample(*tile.unpack()) for tile in held_out],
        parts.held_out,
        photographs,
    )


def _conclude(plan: Plan, data: trainer.TrainingData, folder: Path) -> None:
    recipe, checkpoint = plan.recipe, folder / CHECKPOINT_NAME
    before, after = plan.start or Weights.load(SHIPPED_WEIGHTS), Weights.load(checkpoint)
    result = verdict.judge(
        verdict.Contender(before.network, before.min_confidence),
        after.network,
        recipe.min_confidence,
        data.held_out,
        simulated_stretches(recipe.seed, recipe.validation_wells),
    )
    # The checkpoint keeps the outcome, so that `export` makes the same model from it.
    stored = load_checkpoint(checkpoint)
    stored = {key: stored[key] for key in _KEPT_AT_THE_END if key in stored}
    notes = stored.get("notes", {}) | {"validation": result.rows}
    save_checkpoint(stored | {"min_confidence": result.threshold, "notes": notes}, checkpoint)
    export_checkpoint(checkpoint, folder / MODEL)

    write_text(folder / REPORT, f"{result}\n")
    write_table(folder / _TABLE, result.table, verdict.FORMAT_VERSION)
    metrics = figures.read_metrics(folder / trainer.LOGS)
    write_table(folder / _METRICS, metrics.round(5).reset_index(), verdict.FORMAT_VERSION)
    figures.draw_curves(metrics, folder / _CURVES)
    networks = {
        "before" if recipe.start_from != SCRATCH else "shipped": before.network,
        "after": after.network,
    }
    figures.draw_samples(_shown(data, recipe), networks, folder / _SAMPLES)


def _shown(data: trainer.TrainingData, recipe: Recipe) -> list[tuple[str, Sample]]:
    taught = [
        as_sample(*tile.unpack()) for tile in even_windows(data.strips, recipe.tile_rows, 5)[1:-1]
    ]
    judged = data.held_out_samples[:: max(1, len(data.held_out_samples) // 3)][:3]
    real = [("taught", s) for s in taught] + [("held out", s) for s in judged]
    return real + [("simulated", s) for s in data.simulated_samples[: 8 - len(real)]]
