"""The review page in a cell of a notebook."""

import html

from dipwise.support.errors import warn

_HEIGHT_PX = 760
_HEAVY_MB = 20


class PageInCell:
    """A review page that a notebook shows when it ends a cell."""

    def __init__(self, page: str, title: str) -> None:
        self._page, self._title = page, title
        if (megabytes := len(page) / 1e6) > _HEAVY_MB:
            warn(
                f"This page adds {megabytes:.0f} MB to the notebook. Review an interval, with "
                'log.between(top, bottom), or write the page to a file, with output="review.html".'
            )

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and keys apart from the notebook's.
        return (
            f'<div><iframe title="Review of {html.escape(self._title)}" '
            f'style="width: 100%; height: {_HEIGHT_PX}px; border: 1px solid #8888" '
            f'srcdoc="{html.escape(self._page)}"></iframe></div>'
        )

    def __repr__(self) -> str:
        return (
            f"<The review page of {self._title}. A trusted notebook shows it; elsewhere, give "
            'output="review.html".>'
        )
