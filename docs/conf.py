"""The manual as a site. `scripts/site` builds it from the pages that a clone shows."""

import re
import shutil
from pathlib import Path

from revexact import __version__

project, release = "revexact", __version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "encodings/*.md"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 4
smartquotes = False  # it would turn an option's two hyphens into a dash
html_theme, html_title = "furo", "revexact"
html_show_copyright = html_copy_source = False
html_static_path, html_css_files = ["site.css"], ["site.css"]


def contents(caption: str, pages: list[str]) -> str:
    options = [":hidden:", ":glob:", *[f":caption: {caption}"] * bool(caption)]
    return "\n".join(["", "```{toctree}", *options, *pages, "```", ""])


def add_contents(app, name, source):
    """The menu follows the README's table of pages."""
    if name == root_doc:
        table = source[0].partition("## Documentation")[2]
        for caption, row in re.findall(r"^\| \*\*(.+?)\*\* \|(.*)", table, re.MULTILINE):
            source[0] += contents(caption, re.findall(r"\]\((\S+)\.md\)", row))
    elif name == "encodings/README":
        source[0] += contents("", ["*"])


def add_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
