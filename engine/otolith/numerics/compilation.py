"""The decorators that turn plain loops into machine code, and the cache that keeps the result.

numba's own cache notices a change only in the file of the function it stores, so a changed callee in another file
would give stale answers. Each kernel is therefore cached in a folder named by a hash of every source it imports.
"""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf or NaN, as in NumPy. Searches treat such a point as infeasible and step back.
OPTIONS = {"error_model": "numpy"}
_IMPORT = re.compile(r"^from (otolith[\w.]*) import (\([^)]*\)|.*)|^import (otolith[\w.]*)", re.MULTILINE)


def kernel_sources(root: Path, module: str) -> list[Path]:
    """The file of `module` below `root`, and of every module of this project that it imports, directly or not."""
    found: dict[Path, None] = {}
    waiting = [module]
    while waiting:
        path = root / (waiting.pop().replace(".", "/") + ".py")
        if path not in found and path.is_file():
            found[path] = None
            for package, names, whole in _IMPORT.findall(path.read_text(encoding="utf-8")):
                waiting += [whole] if whole else [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    return sorted(found)


def source_hash(root: Path, module: str) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in kernel_sources(root, module):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def cache_root() -> Path:
    """A private, writable folder: OTOLITH_CACHE_DIR, else the user's cache, else a temporary one."""
    root = Path(os.environ.get("OTOLITH_CACHE_DIR") or user_cache_path("otolith"))
    try:
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        root = Path(tempfile.mkdtemp(prefix="otolith-kernels-"))
        os.environ["OTOLITH_CACHE_DIR"] = str(root)  # so that child processes share it
    return root


@functools.cache
def cache_folder(module: str) -> Path:
    return cache_root() / f"kernels-{source_hash(Path(__file__).parents[2], module)}"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def step(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it stays ordinary Python.

    It may not make or return an array. That spares it the counting of references.
    """
    return cast(Function, register_jitable(_nrt=False, **OPTIONS)(function))


def allocating_step(function: Function) -> Function:
    """A `step` that may make arrays."""
    return cast(Function, register_jitable(_nrt=True, **OPTIONS)(function))


def formula(function: Function) -> Function:
    """A `step` so short that it is copied into its callers."""
    return cast(Function, register_jitable(forceinline=True, _nrt=False, **OPTIONS)(function))
