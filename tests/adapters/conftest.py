"""Runs an adapter as wfamax does, on models that each test makes."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ADAPTERS = Path(__file__).resolve().parents[2] / "assets" / "adapters"


class Adapters:
    def __init__(self, folder):
        self.folder = folder

    def run(self, script, arguments, words):
        command = [sys.executable, "-B", ADAPTERS / script, *map(str, arguments)]
        request = json.dumps([list(word) for word in words]) + "\n"
        return subprocess.run(
            command, cwd=self.folder, input=request, capture_output=True, text=True, timeout=300, check=False
        )

    def ask(self, script, arguments, words):
        """Returns the alphabet and the weights. Standard output must hold nothing else."""
        done = self.run(script, arguments, words)
        assert done.returncode == 0, done.stderr
        greeting, answers = map(json.loads, done.stdout.splitlines())
        return greeting["alphabet"], answers

    def refusal(self, script, arguments, words=()):
        """Returns the last line of a refusal, which must not be a traceback."""
        done = self.run(script, arguments, words)
        assert done.returncode != 0 and "Traceback" not in done.stderr, done.stderr
        return done.stderr.splitlines()[-1]


@pytest.fixture
def adapters(tmp_path):
    return Adapters(tmp_path)
