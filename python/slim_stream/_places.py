"""Where a graph's store and its index are, and how another process finds them."""
from __future__ import annotations

import dataclasses
import os
import threading
from typing import Any

from . import _core
from ._errors import InputError
from ._job import Job, Resources


def reopened(path: bytes, digest: str) -> _core.Store:
    """The store at the path, which must still be that graph."""
    store = _core.open_store(path)
    if store.info()["digest"] != digest:
        raise InputError(f"{os.fsdecode(path)} has been replaced by another graph")
    return store


def portable(resources: Resources) -> Resources:
    """Without what cannot be pickled."""
    if callable(resources.progress):
        return dataclasses.replace(resources, progress=None)
    return resources


class Places:
    """A graph's store, the copies that were saved of it, and its index once that is open."""

    def __init__(self, store: _core.Store, resources: Resources, info: dict[str, Any]) -> None:
        self._store = store
        self._resources = resources
        self._digest: str = info["digest"]
        self.path, self._temporary = _core.store_path(store)
        self._copies: list[bytes] = []
        self._index: _core.Index | None = None
        self._process = os.getpid()
        self._locks: dict[int, threading.Lock] = {}

    def close(self) -> None:
        self._index = None
        self._store.close()

    def note_copy(self, path: bytes) -> None:
        self._copies.append(os.path.abspath(path))

    def saved_path(self) -> bytes | None:
        """A store of this graph that outlives the process: its own, or else the latest copy."""
        self._store.info()  # It refuses a graph that has been closed or replaced.
        if not self._temporary:
            return self.path
        for path in reversed(self._copies):
            try:
                reopened(path, self._digest)
            except InputError:
                continue
            return path
        return None

    def index(self) -> _core.Index:
        """The store's own index, or a temporary one."""
        if self._index is not None:
            return self._index
        with self._lock():
            if self._index is None:
                self._index = self._open(self._store, self._owns_scratch(), False)
            return self._index

    def write_index(self, overwrite: bool) -> None:
        path = self.saved_path()
        store = self._store if path is None else reopened(path, self._digest)
        with self._lock():
            kept = _core.has_index(store) and not overwrite
            index = self._open(store, path is not None or self._owns_scratch(), overwrite)
            if kept:
                job = Job(self._resources)
                job.run(lambda: index.verify(job.core))
            self._index = index

    def _owns_scratch(self) -> bool:
        """A forked child must not write into its parent's temporary store."""
        return self._temporary and self._process == os.getpid()

    def _lock(self) -> threading.Lock:
        """A forked child has its own, since its parent's may have been held."""
        return self._locks.setdefault(os.getpid(), threading.Lock())

    def _open(self, store: _core.Store, may_write: bool, overwrite: bool) -> _core.Index:
        job = Job(self._resources)
        if may_write and (overwrite or not _core.has_index(store)):
            job.run(lambda: _core.write_index(job.core, store, overwrite))
        return job.run(lambda: _core.Index(job.core, store, None))
