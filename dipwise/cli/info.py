"""`dipwise info`."""

import json
from typing import Annotated, Any

import typer

import dipwise
from dipwise.cli.shared.options import LogArgument, with_log_options


@with_log_options
def info(
    log: LogArgument,
    log_options: dict[str, Any],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List the images in a file, and what it says of the hole."""
    facts = dipwise.info(log, **log_options)
    print(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(facts)))


def _lines(facts: dict[str, Any]) -> list[str]:
    lines = [f"{facts['file']}: {facts['format']}"]
    for image in facts["images"]:
        remark = "  <- pick uses this" * (image["channel"] == facts["default_channel"])
        if image["not_an_image_because"]:
            remark = f"  (no wall image: {image['not_an_image_because']})"
        about = ", ".join(filter(None, [image["description"], image["unit"], image["well"]]))
        lines += [
            "",
            f"{image['channel']}{f' [{about}]' * bool(about)}{remark}",
            f"  size       {image['rows']} rows x {image['columns']} columns, "
            f"{image['coverage']:.0%} measured" + ", the rest filled in" * image["is_filled"],
            f"  depth      {_depths(image)}",
            f"  diameter   {_diameter(image)}",
            f"  attitude   {', '.join(image['attitude_curves']) or 'not in the file'}",
            f"  reference  {image['reference'] or 'not in the file'}",
        ]
    if not facts["images"]:
        lines.append(
            "No image: no channel or group of numbered columns has a value for each azimuth."
        )
    elif all(image["not_an_image_because"] for image in facts["images"]):
        lines += ["", "None of these is an image of the wall."]
    elif facts["default_channel"] is None:
        lines += ["", "None is clearly the image to pick: choose with --channel."]
    if read := facts["as_read"]:
        lines += [
            "",
            "With your options:",
            *(f"  {name:19} {'unknown' if v is None else v}" for name, v in read.items()),
        ]
    return lines


def _depths(image: dict[str, Any]) -> str:
    if image["step_m"]:
        step_mm = image["step_m"] * 1000
        return f"{image['top_m']:.2f} to {image['bottom_m']:.2f} m, every {step_mm:.4g} mm"
    if image["depths_as_stored"]:
        return "{:.8g} to {:.8g} in an unknown unit: give --depth-unit".format(
            *image["depths_as_stored"]
        )
    if image["indexed_by_time"]:
        return "none: it is indexed by time"
    return "not in the file: give --top and --bottom"


def _diameter(image: dict[str, Any]) -> str:
    curves = ", ".join(image["diameter_curves"])
    if image["diameter_m"]:
        return f"{image['diameter_m'] * 1000:.1f} mm, from {curves}"
    return curves or "not in the file: give --diameter"
