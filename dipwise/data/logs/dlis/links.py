"""Frames whose channels dlisio cannot find, because several channels share one name."""

from typing import Any

from dlisio import dlis


class _Linked(dlis.Frame):
    channels: Any = None  # set for each frame, in place of dlisio's look-up


def link_channels(logical_file: Any) -> None:
    """Give each frame the channel that has the unit of its index, or any if all are alike."""
    for frame in logical_file.frames:
        if any(channel is None for channel in frame.channels):
            found = [
                _channel(logical_file, frame, place) if channel is None else channel
                for place, channel in enumerate(frame.channels)
            ]
            frame.__class__ = _Linked
            frame.channels = found


def _channel(logical_file: Any, frame: Any, place: int) -> Any:
    twins = _twins(logical_file, frame, place)
    attic = frame.attic
    stated = {attic[name].units for name in {"SPACING", "INDEX-MIN", "INDEX-MAX"} & {*attic.keys()}}
    if place == 0:
        twins = [twin for twin in twins if twin.units in stated] or twins
    forms = {(twin.units, twin.reprc, tuple(twin.dimension)) for twin in twins}
    return twins[0] if len(forms) == 1 else None


def _twins(logical_file: Any, frame: Any, place: int) -> list[Any]:
    name = frame.attic["CHANNELS"].value[place]
    return [
        channel
        for channel in logical_file.channels
        if (channel.name, channel.origin, channel.copynumber)
        == (name.id, name.origin, name.copynumber)
    ]


def broken_link(logical_file: Any, frame: Any) -> str:
    """Return why a frame cannot be read; empty if it can."""
    for place, channel in enumerate(frame.channels):
        if channel is None:
            name, twins = (
                frame.attic["CHANNELS"].value[place].id,
                _twins(logical_file, frame, place),
            )
            cause = f"{len(twins)} different channels share the name {name}"
            return f"in frame {frame.name}, {cause if twins else f'channel {name} is not defined'}"
    return ""
