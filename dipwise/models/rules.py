"""The numbers that stand between a network's maps and its picks. Each model holds its own."""

from dataclasses import astuple, dataclass


@dataclass(frozen=True)
class Rules:
    """The defaults were chosen on the tuning images and on simulated wells, for the shipped model.

    A trace's support is the root mean square of the heat along it.
    """

    min_score: float = 0.1  # for a curve to be followed at all; a perfect trace has 1
    fracture_slack: float = 1.8  # how many times further than a bed it may stray from its curve
    least_cover: float = 0.65  # of a turn: pad gaps are no fault, but a few pads prove little
    fracture_share: float = 0.4  # of a trace's heat, above which it is a fracture
    coarse_discount: float = 0.85  # a squeezed image lines up more things by chance
    handicap_per_scale: float = 1.0  # below 1, a coarser scale must be clearly surer to win
    fracture_support: float = 0.458  # at which the confidence is one half
    bedding_support: float = 0.375
    slip_deg: float = 2.6  # as in `Traces`
    crisp_px: float = 1.2  # the usual breadth of the heat across a clear, thin trace
    earlier_rules: bool = False  # whether `inference.learned.earlier_rules` apply too

    def __post_init__(self) -> None:
        if not all(0 < value < 100 for value in astuple(self)[:-1]):
            raise ValueError(self)


# Those of every model up to format 3.
EARLIER_RULES = Rules(
    min_score=0.14,
    fracture_slack=1.4,
    least_cover=0.55,
    fracture_share=0.4,
    coarse_discount=0.85,
    handicap_per_scale=0.8,
    fracture_support=0.375 / 1.2**0.5,
    bedding_support=0.375,
    slip_deg=2.6,
    crisp_px=1.7,
    earlier_rules=True,
)
