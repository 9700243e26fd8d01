"""Catching what dipwise says while it reads."""

import warnings

from dipwise import DipwiseWarning


def with_notes(read, *arguments, **options):
    """Return a call's result, and its notes as one text."""
    with warnings.catch_warnings(record=True, action="always", category=DipwiseWarning) as said:
        result = read(*arguments, **options)
    return result, "\n".join(str(note.message) for note in said if note.category is DipwiseWarning)
