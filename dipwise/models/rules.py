"""The numbers that stand between a network's maps and its picks. Each model holds its own."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rules:
    min_score: float = 0.14
    fracture_slack: float = 1.4
    least_cover: float = 0.55
    fracture_share: float = 0.4
    kind_power: float = 1.0
    coarse_discount: float = 0.85
    coarse_bed_discount: float = 0.85
    fracture_support: float = 0.3423
    bedding_support: float = 0.375
    second_scale: float = 0.0
    crisp_px: float = 1.7
    spread: float = 1.5
    spread_per_px: float = 0.7
    slip_deg: float = 2.6
    astray: float = 3.0
    handicap_per_scale: float = 0.8
    same_line_share: float = 0.4
    thinnest_bed_px: float = 6.0
    earlier_rules: bool = False


EARLIER_RULES = Rules(earlier_rules=True)
