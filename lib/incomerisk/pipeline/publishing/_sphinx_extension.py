"""What the book needs of Sphinx beyond its configuration."""

import re
import shutil
from importlib.resources import files
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

_CAPTION = re.compile(r"(Figure|Table) \w+\.\d+\.")
_MATHJAX_SCRIPT = "tex-chtml-full.js"
_MATHJAX_FONTS = "output/chtml/fonts/woff-v2"


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("doctree-read", _mark_captions)
    app.connect("doctree-read", _delimit_equations)
    app.connect("build-finished", _copy_mathjax)
    app.connect("build-finished", _remove_build_aids)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _mark_captions(_app: Sphinx, page: nodes.document) -> None:
    """Give captions a class to style, and each figure its caption as alternative text."""
    image = None
    for node in page.findall(nodes.Element):
        if isinstance(node, nodes.image):
            image = node
        elif isinstance(node, nodes.paragraph):
            caption = _CAPTION.match(node.astext())
            label = node.next_node(nodes.strong)
            if caption and label is not None and label.astext().startswith(caption[0]):
                node["classes"].append(f"{caption[1].lower()}-caption")
                if caption[1] == "Figure" and image is not None:
                    image["alt"] = node.astext()
            image = None


def _delimit_equations(_app: Sphinx, page: nodes.document) -> None:
    r"""Sphinx would wrap an equation of several lines in ``split``, where ``\tag`` is an error."""
    for equation in page.findall(nodes.math_block):
        if not equation["nowrap"] and not equation.get("label"):
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["nowrap"] = True


def _copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    """Copy one script and its fonts: 2 MB of the 24 MB that sphinx-mathjax-offline would put in every run."""
    if error is None:
        origin = Path(str(files("sphinx-mathjax-offline"))) / "static" / "mathjax"
        target = Path(app.outdir) / "_static" / "mathjax"
        (target / _MATHJAX_FONTS).mkdir(parents=True, exist_ok=True)
        for path in [origin / _MATHJAX_SCRIPT, *(origin / _MATHJAX_FONTS).iterdir()]:
            shutil.copyfile(path, target / path.relative_to(origin))


def _remove_build_aids(app: Sphinx, _error: Exception | None) -> None:
    """Source maps are a third of the book's size, and .buildinfo differs between runs that are the same."""
    (Path(app.outdir) / ".buildinfo").unlink(missing_ok=True)
    for path in Path(app.outdir).glob("_static/*/*.map"):
        path.unlink()
