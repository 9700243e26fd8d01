"""Compiling hot loops with numba, and keeping the result for later runs."""

import inspect
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba.core import event
from numba.core.runtime import rtsys

from dipwise.support.errors import warn
from dipwise.support.provenance import digest, file_digest

_stamps: dict[Any, str] = {}
_source_digest = cache(file_digest)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return numba's `njit`, cached and free of the interpreter lock.

    The cache lies beside the source or, if that is read-only, in the user's cache folder.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        stamp = _stamp(function)
        # numba names its files after the function, and checks no file but the function's own.
        function.__qualname__ += f"_{stamp}"
        try:
            kernel = numba.njit(cache=True, nogil=True, **options)(function)
            _load_lightly(kernel)
        except RuntimeError:
            _note_no_cache()
            kernel = numba.njit(nogil=True, **options)(function)
        _stamps[id(kernel)] = stamp + _source_digest(inspect.getfile(function))
        return kernel

    return decorate


def _load_lightly(kernel: Any) -> None:
    """Spare a cached kernel the third of a second in which numba readies its whole compiler.

    Our kernels use only numbers and arrays, and so need only its runtime. This leans on numba's
    internals: where they differ, the kernel loads in the usual way.
    """
    with suppress(AttributeError):
        load, usual = kernel._cache._load_overload, kernel._cache.load_overload

        def load_overload(signature: Any, context: Any) -> Any:
            try:
                rtsys.initialize(context)
                return load(signature, context)
            except Exception:
                return usual(signature, context)

        kernel._cache.load_overload = load_overload


def _stamp(function: Callable[..., Any]) -> str:
    """Return a digest of the kernels and the constants that its module holds so far."""
    known = [
        (name, _stamps.get(id(value)) or value)
        for name, value in function.__globals__.items()
        if id(value) in _stamps or isinstance(value, int | float)
    ]
    return digest(repr(known).encode())[:8]


@cache
def _note_no_cache() -> None:
    warn(
        "There is nowhere to keep compiled code, so each run compiles it again. Set "
        "NUMBA_CACHE_DIR to a folder that you can write to."
    )


class _Notice(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if id(started.data["dispatcher"]) in _stamps:
            _say_compiling()

    def on_end(self, ended: event.Event) -> None:
        pass


@cache
def _say_compiling() -> None:
    logging.getLogger("dipwise").info(
        "Compiling the inner loops for this machine. It takes up to half a minute, once."
    )


event.register("numba:compile", _Notice())
