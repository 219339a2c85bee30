"""`watch` on a pseudo-terminal, and in a notebook with a real kernel."""

import fcntl
import os
import select
import signal
import struct
import sys
import termios
import time

import nbformat
import pyte
import pytest
from nbclient import NotebookClient

# A wait that is this long has failed.
PATIENCE = 60


class Terminal:
    """A Python process on a pseudo-terminal of its own, and what that shows."""

    def __init__(self, code):
        self.screen = pyte.Screen(100, 30)
        self.stream, self.written = pyte.ByteStream(self.screen), b""
        self.process, self.device = os.forkpty()
        if self.process == 0:
            os.execve(sys.executable, [sys.executable, "-c", code], {**os.environ, "TERM": "xterm"})
        self.resize(100, 30)

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        fcntl.ioctl(self.device, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def wait_until(self, holds):
        deadline = time.monotonic() + PATIENCE
        while not holds():
            assert time.monotonic() < deadline, "\n".join(self.screen.display)
            if select.select([self.device], [], [], 0.1)[0]:
                try:
                    output = os.read(self.device, 1 << 16)
                except OSError:
                    pytest.fail("\n".join(self.screen.display))
                self.written += output
                self.stream.feed(output)

    def wait_for(self, text):
        self.wait_until(lambda: any(text in line for line in self.screen.display))

    def press(self, keys):
        os.write(self.device, keys.encode())


pytestmark = pytest.mark.filterwarnings("ignore:.*forkpty")

WATCH_TWICE = """
import os, re, sys, time, wfamax
def chatty(word):
    print("chatter"), os.write(2, b"chatter")
    return word.count("a")
def state():
    return re.search("SigCgt:.*", open("/proc/self/status").read())[0], os.listdir("/proc/self/task")
wfamax.solve("example:paths")
before = state()[0], [str(os.getpid())]
for round in "first", "second":
    result = wfamax.watch(wfamax.Model(chatty, "ab"), k=13, pace="max", queries=600)
    while state() != before:
        time.sleep(0.01)
    print("got", input(f"\\n{round} {result.witnesses[0].word}?"))
"""


def test_the_screen_hides_what_the_model_prints_and_gives_the_terminal_back():
    terminal = Terminal(WATCH_TWICE)
    for round, columns in ("first", 120), ("second", 90):
        terminal.wait_until(lambda: terminal.written.count(b"\x1b[?1049h") > terminal.written.count(b"\x1b[?1049l"))
        terminal.wait_for("13.0000")
        terminal.resize(columns, 30)
        terminal.wait_until(lambda: any(line.endswith("╮") and line[0] == "╭" for line in terminal.screen.display))
        assert b"chatter" not in terminal.written.rsplit(b"\x1b[?1049h", 1)[1]
        terminal.press("q")
        terminal.wait_for(f"{round} {'a' * 13}?")
        assert b"chatter" in terminal.written.rsplit(b"\x1b[?1049l", 1)[1]
        terminal.press("every key\n")
        terminal.wait_until(lambda round=round: b"got every key" in terminal.written.split(round.encode() + b" a")[-1])
    assert os.waitpid(terminal.process, 0)[1] == 0


@pytest.mark.parametrize(
    ("number", "exception"), [(signal.SIGINT, "KeyboardInterrupt"), (signal.SIGTERM, "SystemExit")]
)
def test_a_signal_restores_the_terminal_and_raises(number, exception):
    code = "import wfamax\ntry: wfamax.watch('example:rugged')\nexcept BaseException as e: input(type(e).__name__)"
    terminal = Terminal(code)
    terminal.wait_for("Leaderboard")
    os.kill(terminal.process, number)
    terminal.wait_until(lambda: exception.encode() in terminal.written)
    assert b"\x1b[?1049l" in terminal.written and termios.tcgetattr(terminal.device)[3] & termios.ECHO
    terminal.press("\n")
    assert os.waitpid(terminal.process, 0)[1] == 0


NOTEBOOK = [
    "import os, signal, threading, time, wfamax",
    "wfamax.solve(wfamax.Automaton([1], {'<s>': [[0.5]], '$': [[0.25]]}, [1]), top=2)",
    "result = wfamax.solve('example:rugged', k=100, method='ga', time=2)",
    """
calls = 0
def interrupted(word):
    global calls
    calls += 1
    if calls == 400:
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(3600)
    return word.count('<s>')
result = wfamax.watch(wfamax.Model(interrupted, ['<s>', 'b']), k=50, pace=20, time='1h')
print(result.stop_reason, result.witnesses[0].weight > 20)
""",
]


def test_a_notebook_shows_tables_progress_and_a_live_search():
    updates = []

    class Client(NotebookClient):
        def process_message(self, message, cell, index):
            if message["msg_type"] in ("display_data", "update_display_data"):
                updates.append((index, message["content"]["data"]["text/html"]))
            return super().process_message(message, cell, index)

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in NOTEBOOK])
    _, table, _, watched = Client(notebook, timeout=PATIENCE).execute().cells
    html = table.outputs[0].data["text/html"]
    assert "<table" in html and "&lt;s&gt;" in html and "optimal" in html
    progress, frames = ([markup for index, markup in updates if index == cell] for cell in (2, 3))
    assert "generation" in progress[0] and progress[-1] == ""
    assert len(set(frames)) > 2 and "image/svg+xml" in frames[-1] and "<s>" not in "".join(frames)
    assert [output.output_type for output in watched.outputs] == ["display_data", "stream"]
    assert watched.outputs[1].text == "interrupted True\n"
