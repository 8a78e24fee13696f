"""The program's progress, as a bar in a terminal or a notebook."""

import json
import sys
from typing import Any

from tqdm import tqdm


class Bar:
    def __init__(self) -> None:
        self.is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._bar: Any = None

    def write(self, line: str) -> None:
        """A line of the program's: its figures as JSON, or else a sentence."""
        if not (self.is_live and line.startswith("{")):
            self.close()
            sys.stderr.write(line)
            return
        figures = json.loads(line)
        if self._bar is None:
            layout = "{desc} |{bar:16}| {percentage:3.0f}%{postfix}"
            self._bar = tqdm(total=1, leave=False, bar_format=layout)
        self._bar.n, self._bar.desc = figures["share"], figures["label"]
        self._bar.set_postfix_str(figures["text"])

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None
