"""Compiling hot loops with numba, and keeping the result for later runs."""

import inspect
import logging
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import event

from dipwise.support.errors import note_no_cache
from dipwise.support.provenance import digest, file_digest

# Add a release once tests/support/test_compiling.py passes with it. Others use numba's own cache.
_TESTED_NUMBAS = ("0.68.",)
HAS_QUICK_CACHE = numba.__version__.startswith(_TESTED_NUMBAS)

_stamps: dict[Any, str] = {}
_source_digest = cache(file_digest)


def compiled(inner: bool = False, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return numba's `njit`, cached and free of the interpreter lock.

    An `inner` kernel compiles sooner, but only other kernels may call it: never Python.
    """
    options["nogil"] = True
    if HAS_QUICK_CACHE:
        options |= {"no_cfunc_wrapper": True, "no_cpython_wrapper": inner}

    def decorate(function: Callable[..., Any]) -> Any:
        stamp = _stamp(function)
        # numba names its files after the function, and checks no file but the function's own.
        function.__qualname__ += f"_{stamp}"
        kernel = numba.njit(**options)(function)
        try:
            if HAS_QUICK_CACHE:
                from dipwise.support.quick_cache import keep_compiled

                keep_compiled(kernel, function)
            else:
                kernel = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba has found no folder that it can write to
            note_no_cache()
        _stamps[id(kernel)] = stamp + _source_digest(inspect.getfile(function))
        return kernel

    return decorate


def _stamp(function: Callable[..., Any]) -> str:
    """Return a digest of the kernels and the constants that its module holds so far."""
    known = [
        (name, _stamps.get(id(value)) or value)
        for name, value in function.__globals__.items()
        if id(value) in _stamps or isinstance(value, int | float)
    ]
    return digest(repr(known).encode())[:8]


class _Notice(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if id(started.data["dispatcher"]) in _stamps:
            _say_compiling()

    def on_end(self, ended: event.Event) -> None:
        pass


@cache
def _say_compiling() -> None:
    logging.getLogger("dipwise").info(
        "Compiling the inner loops for this machine, so this first run takes some seconds longer."
    )


event.register("numba:compile", _Notice())
