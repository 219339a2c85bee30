"""HTML for notebooks. All text is escaped here, so a symbol such as `<s>` stays text."""

import base64
import html
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

# A call shows no progress until it has taken this many seconds.
_QUIET_START = 1.0
# The progress is redrawn at most once in this many seconds.
_INTERVAL = 0.25
# A table shows weights to this many digits.
_DIGITS = 12
# These classes keep MathJax from taking two `$` in a word for a formula.
_NO_FORMULAS = 'class="tex2jax_ignore mathjax_ignore"'
_WORD_STYLE = "text-align: left; font-family: monospace; white-space: pre-wrap; overflow-wrap: anywhere"


def is_running() -> bool:
    """Whether this process is the kernel of a notebook."""
    get_shell = getattr(sys.modules.get("IPython"), "get_ipython", None)
    return get_shell is not None and hasattr(get_shell(), "kernel")


def _escaped(value: object) -> str:
    text = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(value))
    # JupyterLab looks for formulas before it parses the HTML.
    return html.escape(text).replace("$", "&#36;")


def paragraph(lines: Iterable[str]) -> str:
    return f"<p {_NO_FORMULAS}>{'<br>'.join(map(_escaped, lines))}</p>"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    styles = [f' style="{_WORD_STYLE}"' if heading == "word" else "" for heading in headings]

    def line(tag: str, cells: Sequence[object]) -> str:
        return "".join(f"<{tag}{style}>{_escaped(cell)}</{tag}>" for style, cell in zip(styles, cells))

    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return f"<table {_NO_FORMULAS}><thead><tr>{line('th', headings)}</tr></thead><tbody>{body}</tbody></table>"


def result_table(columns: Mapping[str, list[Any]]) -> str:
    """Shows each weight once, from its decimal, since a float may be out of range."""
    shown: dict[str, list[Any]] = {}
    for heading, cells in columns.items():
        if heading.endswith("decimal"):
            shown[heading.replace("decimal", "weight")] = [f"{Decimal(cell):.{_DIGITS}g}" for cell in cells]
        elif heading != "generation":
            shown[heading] = ["" if cell is None else cell for cell in cells]
    return table(list(shown), zip(*shown.values()))


def image(svg: str | None) -> str:
    """Embeds a figure as an image, which notebooks show even where they distrust the output."""
    if svg is None:
        return ""
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return f'<img alt="the best weight by generation, and the histogram of weights" src="{source}">'


class Output:
    """One output of the running cell, which is updated in place."""

    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, markup: str, text: str) -> None:
        content = {"text/html": markup, "text/plain": text}
        if self._handle is None:
            self._handle = sys.modules["IPython"].display.display(content, raw=True, display_id=True)
        else:
            self._handle.update(content, raw=True)

    def clear(self) -> None:
        if self._handle is not None:
            self.show("", "")


class Progress:
    """A line that tells how a long call is going, and goes when it ends. Outside a notebook it does nothing."""

    def __init__(self) -> None:
        self._output = Output()
        self._due = time.monotonic() + _QUIET_START if is_running() else float("inf")

    def show(self, line: str) -> None:
        if time.monotonic() >= self._due:
            self._output.show(paragraph([line]), line)
            self._due = time.monotonic() + _INTERVAL

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._output.clear()
