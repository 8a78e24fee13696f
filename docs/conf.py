"""The site, which scripts/docs builds with Sphinx from the same pages that are read as files."""

project = html_title = "Chainswarm"
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/*.md"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
html_theme = "furo"
html_show_copyright = False
html_static_path = html_css_files = ["site.css"]

CONTENTS = {
    "Guides": "autocorrelation-time equation-of-state own-molecule soft-matter walls-and-fields "
    "bodies-in-space convex-bodies constant-pressure annealing phase-diagram large-systems "
    "sweeps schemes own-flow own-observable for-a-paper",
    "How it works": "method measuring settling validation gpu accuracy performance paper",
    "Reference": "glossary configuration keys warnings campaigns python python-api file-format",
    "The project": "architecture ../CONTRIBUTING ../CHANGELOG",
}


def add_contents(_app, page, source):
    """The sidebar's, which would only be clutter in the README itself."""
    for caption, names in CONTENTS.items() if page == root_doc else ():
        listed = "".join(f"docs/{name}\n" for name in names.split())
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{listed}```\n"


def setup(app):
    app.connect("source-read", add_contents)
