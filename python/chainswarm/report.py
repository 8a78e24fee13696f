"""One self-contained HTML page for a result."""

import base64
from collections.abc import Sequence
from html import escape

from chainswarm.labels import labels_of
from chainswarm.results import Case, Results
from chainswarm.tables import HEADER, cells_of, html_table

# Every file that the command writes has this in it.
MAKER = "chainswarm-plot"

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 68em; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15em 0.8em; text-align: right; border-bottom: 1px solid #ddd; }
th:first-child, td:first-child { text-align: left; }
img { max-width: 100%; max-height: 34em; }
figure { margin: 1.5em 0; }
figcaption, .about { color: #555; overflow-wrap: anywhere; }
.warning { background: #fff4e0; border-left: 4px solid #d98200; padding: 0.3em 0.8em; }
"""


def case_section(case: Case, label: str) -> str:
    rows = [HEADER, *(cells_of(*item) for item in case.observables.items())]
    about = ", ".join(f"{key} = {value}" for key, value in case.config.items())
    info = case.info
    about += f". Status: {info['status']}; {info['events']:.3g} events"
    about += f" in {info['seconds']:.3g} s on {info['engine'] or 'no engine yet'}."
    return (
        f"<h3>Case {case.index}: {escape(label)}</h3><p class=about>{escape(about)}</p>"
        + "".join(f"<p class=warning>{escape(text)}</p>" for text in case.warnings)
        + (html_table(rows) if case.observables else "")
    )


def report(
    results: Results, title: str, pictures: Sequence[tuple[str, bytes, str]], cases: Sequence[Case]
) -> str:
    """Each picture has a name, a PNG and a caption."""
    figures = "".join(
        f'<figure><img alt="{escape(name)}" src="data:image/png;base64,'
        f'{base64.b64encode(png).decode()}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
        for name, png, caption in pictures
    )
    attrs = results.attrs
    about = f"Chainswarm {attrs['version']} ({attrs['commit']}): {attrs['command']}"
    stretches = [stretch for case in cases for stretch in case.info.get("provenance", ())]
    machines = (
        ", ".join(filter(None, map(it.get, ("date", "processor", "card")))) for it in stretches
    )
    about += "".join(f". {text}" for text in dict.fromkeys(machines) if text)
    warned = sum(bool(case.warnings) for case in cases)
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
        f'<meta name="generator" content="{MAKER}">'
        f"<style>{STYLE}</style><h1>{escape(title)}</h1><p class=about>{escape(about)}</p>"
        "<p>Brackets and bars hold one standard error. τ_int = ½ + Σ C(k), in sweeps of N events; "
        "emcee and Stan print twice that.</p>"
        + (
            f"<p class=warning>{warned} of {len(cases)} cases have warnings: see below.</p>"
            if warned
            else ""
        )
        + f"<h2>Figures</h2>{figures}<h2>Cases</h2>"
        + "".join(map(case_section, cases, labels_of(cases)))
        + "</html>\n"
    )
