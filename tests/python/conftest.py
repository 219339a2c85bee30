"""These tests run against the installed wheel, and not against the checkout."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

# A shell's background job ignores SIGINT, and the processes that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    """Runs the `wfamax` program that the wheel has installed."""

    def run(*arguments):
        command = [Path(sys.executable).with_name("wfamax"), *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    return run


@pytest.fixture
def script():
    """Runs Python code in a process of its own, and returns what that printed."""

    def run(code):
        process = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
        assert (process.returncode, process.stderr) == (0, "")
        return process.stdout

    return run
