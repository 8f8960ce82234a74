"""`gause figure`: the same window, off the screen."""

import os
import sys
from argparse import Namespace

from PySide6.QtCore import Qt, qInstallMessageHandler
from PySide6.QtWidgets import QWidget

from engine.commands.arguments import scenario_from
from engine.errors import InputError, suggestion
from engine.saving import replacing
from engine.scenario import Scenario
from gui.application import run
from gui.window import MainWindow


def draw_figure(arguments: Namespace) -> int:
    scenario = scenario_from(arguments)
    if arguments.out.suffix.lower() != ".png":
        raise InputError(f"--out must end in .png, which {arguments.out.name} does not.")
    if sys.platform == "linux":  # elsewhere a display is always there, and only it has fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    qInstallMessageHandler(lambda *_: None)  # Qt remarks on what it cannot do without a screen
    run(_draw(scenario, arguments))
    return 0


async def _draw(scenario: Scenario, arguments: Namespace) -> None:
    window = MainWindow(scenario.viewed("trajectory", log=arguments.log or None))
    try:
        shown: QWidget = window
        window.resize(1600, 900)
        window.docks.reset()
        if arguments.panel != "window":
            names = [*window.panels, "window"]
            if not (panel := window.panels.get(arguments.panel)):
                hint = suggestion(arguments.panel, names) or f" There are {', '.join(names)}."
                raise InputError(f"{arguments.panel!r} is not a panel.{hint}")
            panel.configure(**panel.axis_settings(arguments.x, arguments.y))
            panel.setParent(None)
            panel.controls.hide()
            panel.resize(800, 500)
            panel.set_in_view(True)
            shown = panel
        shown.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        shown.show()
        await window.feeds.start()
        await window.feeds.settle()
        with replacing(arguments.out) as draft:
            shown.grab().save(str(draft), "PNG")
    finally:
        await window.feeds.close()
