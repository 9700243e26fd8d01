"""The public field logs, with the options that describe them."""

import os
from pathlib import Path
from typing import Any, NamedTuple


class FieldLog(NamedTuple):
    name: str
    path: Path
    options: dict[str, Any]
    reference: Path | None = None


def field_logs() -> list[FieldLog]:
    data = Path(os.environ["DIPWISE_FIELD_DATA"])

    def strip(top: float, bottom: float, diameter: str) -> dict[str, Any]:
        return {"top": top, "bottom": bottom, "diameter": diameter}

    sideways = {"diameter": "8.5in", "reference": "high-side"}
    north_sea = sideways | {"hole_deviation": 88.7, "hole_azimuth": 131.9}
    p11 = sideways | {"survey": data / "p11-lwd/P11-A-02_SURV.csv"}
    p11_file = data / "p11-lwd/P11-A-02_Composite_MEM_Image_NF.las"
    tele = data / "televiewer"
    logs = [
        FieldLog(
            "north-sea-c2",
            data / "north-sea-c2/image.csv",
            north_sea,
            data / "north-sea-c2/reference.csv",
        ),
        FieldLog("optical-fractures", tele / "optical-fractures.png", strip(33, 36, "96mm")),
        FieldLog("optical-foliation", tele / "optical-foliation.png", strip(53, 56, "96mm")),
        FieldLog(
            "acoustic-breakouts", tele / "acoustic-breakouts.npy", strip(106.5, 109.5, "96mm")
        ),
        FieldLog(
            "presalt-acoustic",
            data / "presalt-acoustic/coala88_AMP09.csv",
            {"diameter": "8.5in", "depth_unit": "m"},
        ),
        FieldLog("p11-density", p11_file, p11 | {"channel": "ABDC"}),
        FieldLog("p11-gamma", p11_file, p11 | {"channel": "GRAS"}),
        FieldLog("iodp-density", data / "iodp-dlis/IODP_311-U1325A_lwd-images-proc.dlis", {}),
    ]
    for path in sorted(data.glob("forge-fmi/*.png")):
        logs.append(FieldLog(f"forge-{path.stem}", path, strip(0, 1.3, "9.5in")))
    for path in sorted(data.glob("borehole-camera/*.jpg")):
        options = strip(0, 1.0 if path.stem == "full-resolution" else 0.5, "30mm")
        logs.append(FieldLog(f"camera-{path.stem}", path, options))
    return logs
