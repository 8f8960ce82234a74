"""The phase plane."""

from engine.pictures.marks import extent
from engine.pictures.phase_plane import field_marks, is_planar, orbit_marks, start_handles
from gui.panel import Services
from gui.plane_panel import PlanePanel
from gui.theme import look

_ARROW_SPACING = 34


class PhasePanel(PlanePanel):
    name = "phase"
    title = "Phase plane"
    place = ("bottom left", 1)

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self.feeds.simulation.updated.connect(self.refresh)
        self.canvas.arrange([1])[0].view.sigResized.connect(self.refresh)

    def redraw(self) -> None:
        plot, plane = self.prepare_plot(), self.plane
        if not (simulation := self.feeds.simulation.latest):
            self.wait_for(self.feeds.simulation)
            return
        scenario = simulation.scenario
        for axis, title in zip((plot.across, plot.up), plane.titles(scenario), strict=True):
            axis.describe(title)
        marks = orbit_marks(simulation, plane)
        plot.fit(extent(*(m.x for m in marks)), extent(*(m.y for m in marks)))
        if is_planar(scenario, plane):
            spacing = _ARROW_SPACING * look.scale
            arrows = int(plot.view.width() / spacing) + 1, int(plot.view.height() / spacing) + 1
            marks = [*field_marks(scenario, plane, plot.view.ranges, arrows), *marks]
        plot.show_marks([*marks, *start_handles(simulation, plane)])
        self.canvas.finish()


PANEL = PhasePanel
