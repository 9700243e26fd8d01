"""From a recipe and what the caller overrides to the full settings of a run."""

from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from dipwise.models.description import SIMULATED_ONLY
from dipwise.support.errors import DipwiseError, OptionError
from dipwise.support.files import PathLike
from dipwise.training.loop.weights import Weights, WithProbabilities, weights_path
from dipwise.training.recipe import (
    FILE_KEYS,
    FINE_TUNING,
    SCRATCH,
    SHIPPED,
    USUAL_MIN_CONFIDENCE,
    Recipe,
    checked,
    read_recipe,
)

_UNPICKED_CONSISTENCY = 4.0
_LABELS_IN_WORDS = {
    "given": "picks",
    "classical": "classical labels",
    "own": "planted fractures and its own steady picks",
}


@dataclass(frozen=True)
class Plan:
    recipe: Recipe  # with every default filled in
    folder: Path  # that the recipe's paths start from
    start: Weights | None
    start_path: Path | None

    @property
    def network(self) -> WithProbabilities | None:
        return self.start.network if self.start else None


def make_plan(
    config: PathLike | None, overrides: dict[str, Any], more_wells: bool, has_unpicked: bool = False
) -> Plan:
    stated = read_recipe(config).model_dump(exclude_unset=True) if config is not None else {}
    folder = Path(config).parent if config is not None else Path()
    try:
        stated = checked(stated | overrides, "The call").model_dump(exclude_unset=True)
    except DipwiseError as error:
        raise OptionError(str(error)) from error
    if more_wells or stated.get("wells"):
        stated.setdefault("start_from", SHIPPED)
    else:
        stated.setdefault("min_confidence", USUAL_MIN_CONFIDENCE)
    start_from = stated.get("start_from", SCRATCH)
    if start_from == SCRATCH:
        return Plan(Recipe(**stated), folder, None, None)

    path = weights_path(start_from, Path() if "start_from" in overrides else folder)
    start = Weights.load(path, stated.get("upgrade", False))
    if stated.setdefault("widths", start.recipe.widths) != start.recipe.widths:
        raise OptionError(
            f"The weights to start from have widths {start.recipe.widths}. Leave widths out, or "
            f'train a new network with start_from = "{SCRATCH}".'
        )
    defaults: dict[str, Any] = dict(FINE_TUNING)
    if has_unpicked:  # where no picks teach, the model's agreement with itself has to
        defaults["consistency_weight"] = _UNPICKED_CONSISTENCY
    defaults["steps_per_checkpoint"] = max(1, stated.get("steps", defaults["steps"]) // 8)
    return Plan(Recipe(**defaults | stated), folder, start, path)


def provenance(plan: Plan, summaries: list[dict[str, Any]]) -> dict[str, Any]:
    """Return what a model's description says of its data, that of earlier runs included."""
    earlier: list[dict[str, Any]] = []
    if plan.start:
        notes = plan.start.notes
        last = {
            "data": notes.get("data", SIMULATED_ONLY),
            "wells": notes.get("wells", []),
            "recipe": shareable(plan.start.recipe),
            "trained_steps": plan.start.steps,
        }
        earlier = [*notes.get("earlier_runs", []), last]
    return {"data": _in_words(plan.recipe, summaries), "wells": summaries, "earlier_runs": earlier}


def _in_words(recipe: Recipe, summaries: list[dict[str, Any]]) -> str:
    taught = [summary for summary in summaries if summary["taught_m"]]
    sources = ["simulated logs"] * bool(recipe.simulated_share or not taught)
    if recipe.photographs:
        sources.append(f"the photographs in {', '.join(shareable(recipe)['photographs'])}")
    for labels, words in _LABELS_IN_WORDS.items():
        if names := [summary["name"] for summary in taught if summary["labels"] == labels]:
            sources.append(f"{words} on {', '.join(names)}")
    if not (taught or recipe.photographs) and recipe.start_from == SCRATCH:
        return SIMULATED_ONLY
    verb = (
        "Trained" if recipe.start_from == SCRATCH else "The weights of the earlier runs, fine-tuned"
    )
    return f"{verb} on {'; '.join(sources)}."


def shareable(recipe: Recipe) -> dict[str, Any]:
    """Return a recipe with names in place of paths, since a model may be passed on."""
    stated = recipe.model_dump(mode="json", exclude={"wells"})
    entries = [well.model_dump(mode="json", exclude_defaults=True) for well in recipe.wells]
    for entry in (stated, *entries):
        for key in {"start_from", *FILE_KEYS} & set(entry):
            entry[key] = PurePath(entry[key]).name
    return stated | {
        "wells": entries,
        "photographs": [PurePath(p).name for p in recipe.photographs],
    }
