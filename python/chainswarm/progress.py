"""The program's progress lines, as a bar in a terminal or a notebook."""

import re
import sys
from html import escape
from typing import Any

FIGURES = re.compile(r"(case \d+): +(\d+)% (.*)")


def in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


class Bar:
    def __init__(self) -> None:
        self._notebook = in_notebook()
        self.is_live = self._notebook or sys.stderr.isatty()
        self._display: Any = None

    def write(self, line: str) -> None:
        figures = FIGURES.match(line)
        if self._notebook:
            bar = f'<progress max="100" value="{figures[2] if figures else 0}"></progress> '
            self._show(bar + escape(line.strip()))
        elif self.is_live and figures:
            filled = "#" * (int(figures[2]) * 16 // 100)
            sys.stderr.write(f"\r\033[K{figures[1]} [{filled:.<16}] {figures[2]}% {figures[3]}")
        else:
            self.close()
            sys.stderr.write(line)

    def close(self) -> None:
        if self._display is not None:
            self._show("")
        elif self.is_live and not self._notebook:
            sys.stderr.write("\r\033[K")

    def _show(self, html: str) -> None:
        content = {"text/html": html, "text/plain": ""}
        if self._display is None:
            show = sys.modules["IPython"].display.display
            self._display = show(content, raw=True, display_id=True)
        else:
            self._display.update(content, raw=True)
