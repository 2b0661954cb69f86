"""The live view: a panel of controls above a figure that plotly or matplotlib draws."""

import html
import json
import time
from collections.abc import Mapping
from typing import Any, ClassVar

import anywidget
import ipywidgets as widgets
import numpy as np
import traitlets

from rpb_teach.display import library, matplotlib_renderer, plotly_renderer, theme
from rpb_teach.display.clicks import Clicks, PointList
from rpb_teach.display.controls import Control
from rpb_teach.display.drawing import limits
from rpb_teach.display.typeset import to_html
from rpb_teach.scenes import Scene, plain


class PlotlyFigure(anywidget.AnyWidget):
    """Shows a scene with plotly.js, which a page asks the kernel for when it lacks it.

    The picture is the state of a hidden standard widget, `channel`, so it survives a reload of the
    page. Messages go through that widget too: an anywidget that takes over two seconds to load, as
    on a busy laptop, drops every message that it is sent from then on.
    """

    _esm = library.static("live.js")
    channel_id = traitlets.Unicode().tag(sync=True)
    click_panel = traitlets.Int(-1).tag(sync=True)
    _served: ClassVar[dict[str, float]] = {}  # when each page was last sent the script

    def __init__(self, clicks: Clicks | None, points: PointList | None, scene: Scene) -> None:
        self._clicks, self._points, self._scene = clicks, points, scene
        self.channel = widgets.Label(self._encoded(scene))
        self.channel.on_msg(self._receive)
        panel = clicks.panel if clicks else -1
        super().__init__(channel_id=self.channel.model_id, click_panel=panel)

    @staticmethod
    def _encoded(scene: Scene) -> str:
        return json.dumps(plotly_renderer.render(scene), separators=(",", ":"), allow_nan=False)

    def show(self, scene: Scene) -> None:
        self._scene, self.channel.value = scene, self._encoded(scene)

    def _receive(self, _: Any, message: dict[str, Any], __: Any) -> None:
        if "click" in message:
            self._click(*message["click"])
        # All the figures on a fresh page ask at once. One answer serves them all.
        elif time.monotonic() > self._served.get(message["page"], -np.inf) + 10:
            self.channel.send({"library": True}, [library.compressed()])
            self._served[message["page"]] = time.monotonic()

    def _click(self, across: float, up: float) -> None:
        """Add the point at these fractions of the panel's width and height."""
        if self._clicks is None or self._points is None or not self._scene.panels:
            return
        panel, point = self._scene.panels[self._clicks.panel], []
        for share, shown, allowed in zip(
            (across, up), (panel.x, panel.y), self._clicks.axes, strict=False
        ):
            low, high = limits(shown)
            at = round(low + share * (high - low), 2 - int(np.floor(np.log10(high - low))))
            point.append(min(max(10**at if shown.log else at, allowed.low), allowed.high))
        self._points.add(*point)


class MatplotlibFigure(widgets.VBox):
    """Shows the scene as an image, using only the standard widgets."""

    def __init__(self, scene: Scene) -> None:
        size = {"width": "100%", "max_width": f"{theme.WIDTH}px"}
        self.image, self.caption = widgets.Image(layout=size), widgets.HTML()
        super().__init__([self.image, self.caption])
        self.show(scene)

    def show(self, scene: Scene) -> None:
        figure = matplotlib_renderer.render(scene, caption=False)
        self.image.value = matplotlib_renderer.to_png(figure)
        alt = html.escape(plain(scene.caption))
        words = to_html(scene.caption) if scene.panels else ""
        self.caption.value = f'<div class="rpb-words" role="img" aria-label="{alt}">{words}</div>'


class View:
    """The controls and the figure of one explorer, in `box`."""

    def __init__(
        self, renderer: str, specs: Mapping[str, Control], controls: Mapping[str, Any], scene: Scene
    ) -> None:
        rows = [
            widgets.HBox(spec.row(controls[name]))
            .add_class("rpb-control")
            .add_class(f"rpb-{type(spec).__name__.lower()}")
            for name, spec in specs.items()
        ]
        panel = widgets.Box(rows, layout={"flex_flow": "row wrap"}).add_class("rpb-controls")
        style = widgets.HTML(f"<style>{library.static('controls.css')}</style>")
        style.layout.display = "none"
        self.figure: PlotlyFigure | MatplotlibFigure
        if renderer == "plotly":
            clicked = [(s, controls[name]) for name, s in specs.items() if isinstance(s, Clicks)]
            clicks, points = clicked[0] if clicked else (None, None)
            self.figure = PlotlyFigure(clicks, points, scene)
        else:
            self.figure = MatplotlibFigure(scene)
        self.box = widgets.VBox([style, panel, self.figure]).add_class("rpb-explorer")
        self.show = self.figure.show
