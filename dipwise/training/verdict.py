"""How a run turned out: before and after, the threshold, and a plain verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dipwise.inference.learned.session import Network
from dipwise.training.loop.validation import Trial, gain_interval
from dipwise.training.wells.held_out import Stretch

FORMAT_VERSION = 1
_LEAST_GAIN, _NOTABLE_LOSS = 0.01, 0.05
_NOTHING_HELD_OUT = (
    "No real picks were held out, so nothing shows how this model does on real logs."
)
_MIN_PLANES = 20  # with fewer, even drawing them anew understates the doubt


@dataclass(frozen=True)
class Contender:
    network: Network
    threshold: float


@dataclass(frozen=True)
class Outcome:
    threshold: float
    rows: list[dict[str, Any]]
    verdict: str

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows)

    def __str__(self) -> str:
        if not self.rows:
            return self.verdict
        shown = self.table.drop(columns="matched").astype(
            {"median_depth_m": float, "median_angle_deg": float}
        )
        shown["median_depth_m"] *= 100
        shown = shown.rename(columns={"median_depth_m": "off_cm", "median_angle_deg": "off_deg"})
        text = shown.to_string(index=False, na_rep="-", float_format="{:.2f}".format)
        return f"{text}\n\n{self.verdict}"


def judge(
    before: Contender,
    after: Network,
    fixed_threshold: float | None,
    held_out: Sequence[Stretch],
    simulated: Sequence[Stretch],
) -> Outcome:
    old, new = (Trial.of(network, held_out) for network in (before.network, after))
    old_simulated, new_simulated = (Trial.of(net, simulated) for net in (before.network, after))
    is_judged = any(len(stretch.picks) for stretch in held_out)
    simulated_f1 = old_simulated.f1(before.threshold) if simulated else 0.0

    def forgetting(threshold: float) -> float:
        return simulated_f1 - new_simulated.f1(threshold) if simulated else 0.0

    threshold = fixed_threshold
    if threshold is None:
        # Of equally good thresholds, one that keeps the skill on other logs, and changes least.
        threshold = min(
            new.best_thresholds() if is_judged else [before.threshold],
            key=lambda t: (max(forgetting(t), _LEAST_GAIN), abs(t - before.threshold)),
        )

    trials, sentences = [], [_NOTHING_HELD_OUT]
    if is_judged:
        wells = list({id(stretch.well): stretch.well for stretch in held_out}.values())
        trials = [("held out", old, new)]
        trials += [(well.name, old.only(well), new.only(well)) for well in wells if len(wells) > 1]
        sentences = [_verdict(old, before.threshold, new, threshold)]
        if any(well.mask for well in wells):
            sentences.append("Classical labels measure agreement with those methods, not truth.")
    if simulated:
        trials.append(("simulated", old_simulated, new_simulated))
    if (loss := forgetting(threshold)) > _NOTABLE_LOSS:
        sentences.append(
            f"On simulated logs of all tools its F1 is {loss:.2f} lower than the old model's."
        )
    rows = [
        {"data": data, "model": model, **trial.scores(own_threshold)}
        for data, was, now in trials
        for model, trial, own_threshold in (
            ("before", was, before.threshold),
            ("after", now, threshold),
        )
    ]
    return Outcome(threshold, rows, "\n".join(sentences))


def _verdict(old: Trial, old_threshold: float, new: Trial, new_threshold: float) -> str:
    # The new threshold was fitted to these picks, so the old model gets the same chance.
    retuned = max(old_threshold, *old.best_thresholds(), key=old.f1)
    was, now = old.f1(retuned), new.f1(new_threshold)
    planes = sum(len(stretch.picks) for stretch in new.stretches)
    at = f" with --min-confidence {retuned:g}" * (retuned != old_threshold)
    figures = f"on {planes} held-out picks its F1 is {now:.2f}, against {was:.2f} before{at}"
    if now - was < _LEAST_GAIN:
        return (
            f"The new model is no better: {figures}. Keep the old one. More picks may help, and "
            "samples.png shows whether they lie on their traces."
        )
    low, high = gain_interval(old.counts(retuned)[0], new.counts(new_threshold)[0])
    if low <= 0 or planes < _MIN_PLANES:
        return f"The new model may be no better: {figures}, which could be chance."
    return (
        f"The new model is better: {figures}. The gain lies between {low:.2f} and {high:.2f} (90%)."
    )
