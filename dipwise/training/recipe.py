"""The settings of a training run, read from TOML."""

import difflib
import tomllib
from typing import Annotated, Any, Literal

from pydantic import (
    AliasChoices,
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveInt,
    ValidationError,
    create_model,
)

from dipwise.data.logs.options import LOG_OPTIONS, options_of
from dipwise.data.tables.text import decode
from dipwise.geometry.planes import Reference
from dipwise.models.layout import ROW_MULTIPLE
from dipwise.support.errors import DipwiseError
from dipwise.support.files import PathLike, readable_file

SHIPPED, SCRATCH = "shipped", "scratch"
CLASSICAL, UNPICKED = "classical", "none"
FILE_KEYS = ("log", "picks", *options_of("file"))
USUAL_MIN_CONFIDENCE = 0.6
# These say where a run is computed, not what it computes, so they may change when it resumes.
MACHINE_KEYS = {"accelerator", "devices", "nodes", "precision", "workers"}
# What a run that starts from trained weights takes, where its recipe is silent.
FINE_TUNING = {
    "steps": 500,
    "learning_rate": 0.001,
    "patience": 4,
    "validation_tiles": 32,
}

Share = Annotated[float, Field(ge=0, le=1)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


_LOG_FIELDS: dict[str, Any] = {
    name: (option.value_type | None, None) for name, option in LOG_OPTIONS.items()
} | {"reference": (Reference | None, None)}
_LogOptions: Any = create_model("LogOptions", __base__=_Strict, **_LOG_FIELDS)


class WellEntry(_LogOptions):
    log: str
    picks: str  # a file, CLASSICAL or UNPICKED
    dips: Literal["true", "apparent"] | None = None
    picks_unit: str | None = None
    picks_columns: str | None = None
    intervals: list[tuple[str, str]] = Field(default_factory=list)
    complete: bool = False
    kinds: bool = True
    held_out: bool = False
    plant: bool = False


class Recipe(_Strict):
    """docs/training.md explains each key."""

    format_version: Literal[1] = 1
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    start_from: str = SCRATCH
    upgrade: bool = False
    start_share: Share = 0.0
    widths: Annotated[list[PositiveInt], Field(min_length=5, max_length=5)] = [16, 32, 48, 80, 96]
    steps: PositiveInt = 4000
    batch_size: PositiveInt = 8
    learning_rate: Annotated[float, Field(gt=0)] = 0.004
    weight_decay: Annotated[float, Field(ge=0)] = 0.03
    consistency_weight: float = Field(
        0.0, ge=0, validation_alias=AliasChoices("consistency_weight", "steadiness_weight")
    )
    consistency_from: Share = 0.0
    tile_rows: Annotated[int, Field(ge=2 * ROW_MULTIPLE, multiple_of=ROW_MULTIPLE)] = 256
    simulated_share: Share = 0.5
    photographs: list[str] = []
    photograph_share: Share = 0.45
    pool_size: PositiveInt = 4000
    uses_per_tile: PositiveInt = 6
    held_out_share: Annotated[float, Field(ge=0, le=0.5)] = 0.2
    validation_tiles: PositiveInt = 128
    validation_wells: NonNegativeInt = 16
    steps_per_checkpoint: PositiveInt = 500
    patience: NonNegativeInt = 0
    min_confidence: Share | None = None
    accelerator: Literal["auto", "cpu", "cuda", "mps"] = "auto"
    precision: Literal["auto", "32-true", "bf16-mixed"] = "auto"
    devices: PositiveInt = 1
    nodes: PositiveInt = 1
    workers: NonNegativeInt = 1
    wells: list[WellEntry] = []


def read_recipe(path: PathLike) -> Recipe:
    try:
        stated = tomllib.loads(decode(readable_file(path).read_bytes()))
    except tomllib.TOMLDecodeError as error:
        hint = " In a path, write / or put it in 'single quotes'." * (
            "escape" in str(error) or "hex" in str(error)
        )
        raise DipwiseError(f"{path} is not a TOML recipe: {error}.{hint}") from error
    return checked(stated, str(path))


def checked(stated: dict[str, Any], source: str) -> Recipe:
    try:
        return Recipe(**stated)
    except ValidationError as error:
        faults = (_explain(f["loc"], f["type"], f["msg"]) for f in error.errors())
        raise DipwiseError(f"{source}: {' '.join(dict.fromkeys(faults))}") from error


def _explain(place: tuple[int | str, ...], fault: str, message: str) -> str:
    in_well = place[0] == "wells" and len(place) > 2
    key, where = (str(place[2]), f" (well {int(place[1]) + 1})") if in_well else (str(place[0]), "")
    known, elsewhere = (WellEntry, Recipe) if in_well else (Recipe, WellEntry)
    if key == "format_version" and not in_well:
        return "this dipwise reads recipes of format_version 1. Upgrade dipwise."
    if fault == "string_type" and key in (*options_of("length"), "intervals"):
        return f'{key}{where}: write a length as text with its unit, such as "8.5in" or "120m".'
    if fault != "extra_forbidden":
        return f"{key}{where}: {message}."
    if key in elsewhere.model_fields:
        return f"{key}{where} belongs {'above the first' if in_well else 'under a'} [[wells]] line."
    close = difflib.get_close_matches(key.lower(), known.model_fields, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Keys: {', '.join(known.model_fields)}."
    return f"{key}{where} is not a known key. {hint}"
