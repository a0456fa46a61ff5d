"""A disk cache of compiled kernels, whose file names change with anything that a kernel was compiled from.

Numba's own cache checks only a kernel's file, but functions and constants from other files are compiled in too.
"""

import ast
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib import metadata
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache

log = logging.getLogger(__name__)

COMPILER = ("numba", "llvmlite", "numpy")
COMPILER_OPTIONS = ("BOUNDSCHECK", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")


def cache_for(function: Callable[..., Any]) -> object:
    """The disk cache for a function that numba compiles. If no folder can be written, a cache that stores nothing."""
    try:
        return _Cache(function)
    except RuntimeError as error:
        if "no locator available" not in str(error):
            raise
        _say_in_memory("no folder for them can be written")
        return NullCache()


@cache
def fingerprint(module: str) -> str:
    """A hash of a module's source, all that it imports from its package however indirectly, and libraries' versions."""
    package, file = module.partition(".")[0], Path(str(sys.modules[module].__file__))
    root = file.parents[module.count(".") + (file.stem == "__init__")]
    sources: dict[Path, bytes] = {}
    sources[file], imports = _read(root, file)
    libraries, waiting = set(COMPILER), [*imports]
    while waiting:
        name = waiting.pop()
        if (top := name.partition(".")[0]) != package:
            libraries.add(top)
        elif (path := _file(root, name)) is None:  # Not a module, but a name in one.
            waiting.append(name.rpartition(".")[0])
        elif path not in sources:
            sources[path], imports = _read(root, path)
            waiting += imports
    versions = [_version(name) for name in sorted(libraries - sys.stdlib_module_names)]
    options = [getattr(config, name) for name in COMPILER_OPTIONS]
    return sha256(repr((list(sources.values()), versions, options)).encode()).hexdigest()[:16]


def _file(root: Path, module: str) -> Path | None:
    path = root.joinpath(*module.split("."))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def _read(root: Path, path: Path) -> tuple[bytes, list[str]]:
    """A file's digest, and the full names of what it imports."""
    source, package, names = path.read_bytes(), ".".join(path.relative_to(root).parent.parts), []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{origin}.{alias.name}" for alias in node.names]
    return sha256(source).digest(), names


@cache
def _version(library: str) -> list[str]:
    try:
        return [metadata.version(library)]
    except metadata.PackageNotFoundError:  # It is installed under another name. This search is slow.
        return sorted(map(metadata.version, metadata.packages_distributions().get(library, ())))


@cache
def _say_in_memory(cause: str) -> None:
    message = "vdv's kernels are compiled in memory at each start, as %s. Set NUMBA_CACHE_DIR to a writable folder."
    log.warning(message, cause)


class _Files(CompileResultCacheImpl):  # type: ignore[misc]
    """Numba's naming of cache files, with the `fingerprint` of the kernel's module added to each name.

    Numba writes its index before the compiled code, so a fingerprint in the index could point to stale code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._fingerprint = fingerprint(function.__module__)
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{self._fingerprint}"

    def remove_older(self) -> None:
        kernel, python = self.filename_base.partition("-")[0], "py{}{}".format(*sys.version_info)
        for path in Path(self.locator.get_cache_path()).glob(f"{kernel}-*.{python}*.nb[ic]"):
            if self._fingerprint not in path.name:
                with suppress(OSError):
                    path.unlink()


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def save_overload(self, sig: object, data: object) -> None:
        self._impl.remove_older()
        try:
            super().save_overload(sig, data)
        except OSError as error:
            _say_in_memory(f"they cannot be saved ({error.strerror})")
