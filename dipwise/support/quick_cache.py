"""numba's cache of compiled code, made quicker to load and proof against spoilt files.

This leans on numba's internals, so `compiling` uses it only on the releases that were tested.
"""

import hashlib
import io
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

from dipwise.support.errors import note_no_cache

_DIGEST_BYTES = hashlib.sha256().digest_size
_PATIENCE_S = 60


def keep_compiled(kernel: Any, function: Callable[..., Any]) -> None:
    """The cache lies beside the source or, if that is read-only, in the user's cache folder."""
    kernel._cache = _KernelCache(function)


def is_missing(kernel: Any) -> bool:
    """Whether a kernel has yet to be compiled, into a cache that other processes can fill."""
    own = getattr(kernel, "_cache", None)
    if not isinstance(own, _KernelCache) or own.helper:
        return False
    # With NUMBA_DISABLE_JIT, a kernel is a plain function.
    return not getattr(kernel, "signatures", True) and not own._cache_file._load_index()


@contextmanager
def expecting(kernel: Any, helper: subprocess.Popen[bytes]) -> Iterator[None]:
    """Have the first call of a kernel wait for the process that is compiling it."""
    kernel._cache.helper = helper
    try:
        yield
    finally:
        kernel._cache.helper = None


class _KernelCache(FunctionCache):
    helper: subprocess.Popen[bytes] | None = None

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(
            self._cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        if helper := self.helper:
            with suppress(subprocess.TimeoutExpired):
                helper.wait(_PATIENCE_S)
        # Our kernels use only numbers and arrays, and so need only numba's runtime. That spares
        # the third of a second in which it readies its whole compiler.
        with suppress(Exception):  # a real fault comes again below
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return super().load_overload(signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except OSError:  # a full disk, or a path that is too long for Windows
            note_no_cache()


class _CheckedFiles(IndexDataCacheFile):
    """Each file ends in its digest. One that does not counts as missing, and is written anew."""

    def save(self, key: Any, code: Any) -> None:
        # The index is written first, so it can point to a file that holds another signature's code.
        super().save(key, (key, code))

    def load(self, key: Any) -> Any:
        stored_key, code = super().load(key) or (None, None)
        return code if stored_key == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(_sealed(content.getvalue()))


def _sealed(content: bytes) -> bytes:
    return content + hashlib.sha256(content).digest()


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return content == _sealed(content[:-_DIGEST_BYTES])
