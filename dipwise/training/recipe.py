"""The settings of a training run, read from TOML."""

import difflib
import tomllib
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, ValidationError

from dipwise.errors import DipwiseError
from dipwise.files import PathLike, readable_file
from dipwise.models.layout import ROW_MULTIPLE


class Recipe(BaseModel):
    """docs/training.md explains each key."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    format_version: Literal[1] = 1
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    widths: Annotated[list[PositiveInt], Field(min_length=5, max_length=5)] = [16, 32, 48, 80, 96]
    steps: PositiveInt = 4000
    batch_size: PositiveInt = 8
    learning_rate: PositiveFloat = 0.004
    weight_decay: Annotated[float, Field(ge=0)] = 0.03
    tile_rows: Annotated[int, Field(ge=2 * ROW_MULTIPLE, multiple_of=ROW_MULTIPLE)] = 256
    pool_size: PositiveInt = 4000
    uses_per_tile: PositiveInt = 6
    workers: Annotated[int, Field(ge=0)] = 1
    validation_tiles: PositiveInt = 128
    steps_per_checkpoint: PositiveInt = 500
    min_confidence: Annotated[float, Field(ge=0, le=1)] = 0.6


def read_recipe(path: PathLike) -> Recipe:
    try:
        return Recipe(**tomllib.loads(readable_file(path).read_text(encoding="utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise DipwiseError(f"{path} is not a UTF-8 TOML file: {error}.") from error
    except ValidationError as error:
        faults = (_explain(str(f["loc"][0]), f["type"], f["msg"]) for f in error.errors())
        raise DipwiseError(f"{path}: {' '.join(faults)}") from error


def _explain(key: str, fault: str, message: str) -> str:
    if key == "format_version":
        return "this dipwise reads recipes of format_version 1. Upgrade dipwise."
    if fault != "extra_forbidden":
        return f"{key}: {message}."
    close = difflib.get_close_matches(key, Recipe.model_fields, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Keys: {', '.join(Recipe.model_fields)}."
    return f"{key} is not a known key. {hint}"
