"""Running the library's work as Python users expect it.

The work goes to a thread of its own, without the GIL. The calling thread stays in Python, so its
handling of Ctrl-C goes on, and warnings and progress come from there.
"""
from __future__ import annotations

import atexit
import contextlib
import contextvars
import dataclasses
import os
import queue
import sys
import threading
import time
import warnings
from typing import Any, Callable, Iterable, Iterator, NamedTuple, TypeVar, Union

from . import _core
from ._errors import Notice, UsageError, reworded, whole

T = TypeVar("T")
Path = Union[str, "os.PathLike[str]"]

_POLL_SECONDS = 0.1
_QUIET_SECONDS = 1.0  # Shorter work shows no progress.
_EXIT_SECONDS = 2.0  # How long the exit waits for work that is stuck, as on a silent pipe.
_STOP = object()
_expected = contextvars.ContextVar[tuple[str, ...]]("expected", default=())


class Progress(NamedTuple):
    """How far the running phase of a call has come.

    `total` is 0 when it is unknown. Phases too short to be counted go by "working", with no unit.
    """

    phase: str
    unit: str
    done: int
    total: int


ShowProgress = Union[bool, Callable[[Progress], object], None]


@dataclasses.dataclass(frozen=True)
class Resources:
    """What a call may use. A graph hands its own on to whatever is done with it."""

    memory: int | str | None = None
    threads: int | None = None
    seed: int | None = None
    scratch: Path | None = None
    progress: ShowProgress = None

    def updated(self, other: Resources) -> Resources:
        given = {name: value for name, value in vars(other).items() if value is not None}
        return dataclasses.replace(self, **given)

    def memory_bytes(self) -> int:
        if not isinstance(self.memory, str):
            return 0 if self.memory is None else whole("memory", self.memory, 1)
        size = _core.parse_size(self.memory)
        if not size:
            raise UsageError(f'memory cannot be {self.memory!r}; it is a size such as "512M"')
        return size


class _ProgressLine:
    """One line on standard error, which is redrawn and at last wiped."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._width = 0

    def __call__(self, now: Progress) -> None:
        seconds = time.monotonic() - self._started
        if seconds >= _QUIET_SECONDS:
            share = f", {min(now.done / now.total, 1):.0%}" if now.total else ""
            amount = f": {now.done:,} {now.unit}{share}" if now.unit else ""
            self._draw(f"{now.phase}{amount} ({seconds:.0f} s)")

    def wipe(self) -> None:
        if self._width:
            self._draw("")
            print(end="\r", file=sys.stderr, flush=True)

    def _draw(self, text: str) -> None:
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(text)


def _someone_watches() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


@contextlib.contextmanager
def expected_notices(start: str) -> Iterator[None]:
    """Drops the notices that begin so. Unlike `warnings.catch_warnings`, it is safe in threads."""
    token = _expected.set((start,))
    try:
        yield
    finally:
        _expected.reset(token)


def warn(text: str) -> None:
    """Gives a notice, as coming from the first caller outside this package."""
    if text.startswith(_expected.get()):
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text.removeprefix("warning: "), Notice, stacklevel=level)


class _Process:
    """The calls that this process is in, and what becomes of them when it exits."""

    def __init__(self) -> None:
        self.working: set[Job] = set()
        self._exiting_thread: int | None = None
        self._watched = False

    def end_thread_if_exiting(self) -> None:
        """Quietly ends a daemon thread once the process has begun to exit."""
        if self._exiting_thread not in (None, threading.get_ident()):
            raise SystemExit from None

    def stop_work(self) -> None:
        self._exiting_thread = threading.get_ident()
        for job in self.working.copy():
            job.stop()
        deadline = time.monotonic() + _EXIT_SECONDS
        while self.working and time.monotonic() < deadline:
            time.sleep(0.005)

    def watch_exit(self) -> None:
        """A child of `multiprocessing` skips Python's exit handlers, and runs only its own."""
        package = sys.modules.get("multiprocessing")
        if not self._watched and package and package.parent_process():
            from multiprocessing.util import Finalize
            self._watched = True
            Finalize(None, self._clear_up, exitpriority=-1000)

    def _clear_up(self) -> None:
        me = threading.current_thread()
        if all(thread.daemon or thread is me for thread in threading.enumerate()):
            self.stop_work()
            _core.clear_scratch()


def _enter_child() -> None:
    global _process
    _process = _Process()


_process = _Process()
os.register_at_fork(after_in_child=_enter_child)
atexit.register(lambda: _process.stop_work())


class Job:
    """The budget, threads and scratch space of one call. Once it is stopped it stays so."""

    def __init__(self, resources: Resources) -> None:
        self.core = _core.Job(
            resources.memory_bytes(),
            0 if resources.threads is None else whole("threads", resources.threads, 1, 4096),
            1 if resources.seed is None else whole("seed", resources.seed, 0),
            os.fsencode(resources.scratch or ""))
        self._progress = resources.progress
        self._process = _process
        _process.watch_exit()
        # From the work to the caller: something to call, or None once the work has ended.
        self._requests: queue.SimpleQueue[Callable[[], Any] | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def from_caller(self, items: Iterable[T]) -> Iterator[T]:
        """The items, for the work, but made on the calling thread.

        That is where the user's code expects to run, and where Ctrl-C reaches it.
        """
        rest = iter(items)
        while True:
            self._requests.put(lambda: next(rest, None))
            item = self._answers.get()
            if item is None:
                return
            if item is _STOP:
                raise InterruptedError
            yield item

    def stop(self) -> None:
        """Cancels the work, even if it waits for the caller's next item."""
        self.core.cancel()
        self._answers.put(_STOP)

    def run(self, work: Callable[[], T]) -> T:
        """Waits for `work`. Ctrl-C cancels it, and is raised once it has cleared up."""
        self._refuse_if_inherited()
        results: list[T] = []
        failures: list[BaseException] = []

        def body() -> None:
            self._process.working.add(self)
            try:
                self._process.end_thread_if_exiting()
                results.append(work())
            except BaseException as failure:
                failures.append(failure)
            self._process.working.discard(self)
            self._requests.put(None)

        line = _ProgressLine()
        thread = threading.Thread(target=body, name="slim-stream")
        try:
            thread.start()
            self._serve(line)
            if failures:
                raise failures[0]
            return results[0]
        except BaseException:
            self.stop()
            self._process.end_thread_if_exiting()
            raise
        finally:
            if thread.ident is not None and self._process is _process:
                thread.join()
            # A traceback holds this frame, and must not keep a graph's files with it.
            results.clear()
            failures.clear()
            line.wipe()

    def _refuse_if_inherited(self) -> None:
        if self._process is not _process:
            raise UsageError("this call or batches() began before a fork, and goes on only in the "
                             "parent; start a new one in the child")

    def _serve(self, line: _ProgressLine) -> None:
        wanted = _someone_watches() if self._progress is None else self._progress
        show = line if wanted is True else wanted
        shown_at, ended = time.monotonic(), False
        while not ended:
            try:
                request = self._requests.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                pass
            else:
                ended = request is None
                if request:
                    self._answers.put(request())
            self._refuse_if_inherited()  # The user's iterable or callback may have forked.
            for text in self.core.take_notices():
                line.wipe()
                warn(reworded(text))
            if show and not ended and time.monotonic() >= shown_at + _POLL_SECONDS:
                shown_at = time.monotonic()
                show(Progress(*self.core.progress() or ("working", "", 0, 0)))
