"""What stands in for the sliders when their kernel is gone: the last picture and its caption.

A saved notebook keeps only a reference to a widget, which JupyterLab shows as an error on the next
day. So a second output holds the frame as plain HTML. It is hidden, except beside a dead widget.
"""

import base64
from html import escape

from tslab.drawing import GREY

LIVE = "tslab-live"  # the class of the widget's box

_OUTPUT = ".jp-OutputArea-child"
_DEAD = f"{_OUTPUT}:not(:has(.{LIVE}:not(.jupyter-widgets-disconnected)))"
_STILL = "> .jp-OutputArea-output > .tslab-still"
# In a notebook that is not trusted, JupyterLab drops this style, and shows the first frame's PNG
# in the widget's place. Then the words show under it, and the picture too if it is another.
_STYLE = f"""<style>
.tslab-still, {_OUTPUT}:has({_STILL}), {_DEAD}:has(+ {_OUTPUT} {_STILL}) {{ display: none }}
{_DEAD} + {_OUTPUT}:has({_STILL}) {{ display: flex }}
{_DEAD} + {_OUTPUT} {_STILL}, .tslab-still > img {{ display: block !important }}
</style>"""


def html(png: bytes, width: int, caption: str, settings: str, *, is_first: bool) -> str:
    """The caption is HTML already, and the settings are text."""
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    look = "max-width: 100%; height: auto; margin: 4px 0" + "; display: none" * is_first
    return (
        f'{_STYLE}<div class="tslab-still" style="max-width: {width}px">'
        f'<div class="tex2jax_ignore mathjax_ignore" style="color: {GREY}">'
        f"A saved picture, at {escape(settings)}. To bring the sliders to life, choose "
        "<b>Run ▸ Run All Cells</b>.</div>"
        f'<img src="{source}" width="{width}" style="{look}" alt="The saved figure">'
        f"{caption}</div>"
    )
