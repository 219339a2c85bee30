"""Lending the terminal to the screen, and leaving the process as it was."""

import ctypes
import io
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# This is more than the size of `struct sigaction` on any system.
_SIGNAL_ACTION_BYTES = 512


def _flush() -> None:
    for stream in sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__:
        if isinstance(stream, io.IOBase) and not stream.closed:
            stream.flush()
    if sys.platform != "win32":
        ctypes.CDLL(None).fflush(None)


@contextmanager
def _held_back(descriptor: int) -> Iterator[None]:
    """Collects all that Python or a library writes to a descriptor, and writes it there afterwards."""
    with tempfile.TemporaryFile() as held, open(os.dup(descriptor), "wb") as original:
        _flush()
        os.dup2(held.fileno(), descriptor)
        try:
            yield
        finally:
            _flush()
            os.dup2(original.fileno(), descriptor)
            held.seek(0)
            original.writelines(held)


def _end_process(number: int, _: object) -> None:
    raise SystemExit(128 + number)


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Lets SIGTERM restore the terminal before it ends the process, and puts the handlers back afterwards."""
    with ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            restoring.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, _end_process))
        if sys.platform != "win32":
            # The terminal library takes SIGWINCH. Its earlier handler may be readline's, of which Python knows nothing.
            sigaction, earlier = ctypes.CDLL(None).sigaction, ctypes.create_string_buffer(_SIGNAL_ACTION_BYTES)
            sigaction(signal.SIGWINCH, None, earlier)
            restoring.callback(sigaction, signal.SIGWINCH, earlier, None)
        yield


@contextmanager
def lent() -> Iterator[str]:
    """Yields the path of the terminal. What the process prints meanwhile appears afterwards."""
    path = "CONOUT$" if sys.platform == "win32" else os.ttyname(1)
    with _signals_kept(), _held_back(2), _held_back(1):
        yield path
