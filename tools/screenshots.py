"""Take the manual's pictures of the real window."""

import asyncio
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.files.catalogue import example
from gui.app.application import run
from gui.app.window import MainWindow
from tools.screen import virtual_screen

FOLDER = Path(__file__).parent.parent / "docs" / "images"


async def _take() -> None:
    async def save(widget: QWidget, name: str) -> None:
        for _ in range(2):  # a result can change the layout, and that can ask for another
            await asyncio.sleep(0.3)
            await window.results.settle()
        widget.grab().save(str(FOLDER / f"{name}.png"))

    window = MainWindow(example("hsu-zhao-2"))
    window.show_as_left()
    await window.start()
    await save(window, "window")
    window.document.load([example("storage-effect")])
    await save(window, "why")
    window.document.load([example("gauses-practical")])
    window.toggle_fit()
    await save(window, "fitting")
    window.document.load([example("hsu-1")])
    window.toggle_presenting()
    await save(window.presentation, "presenting")
    await window.finish()


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    with virtual_screen(1366, 798):
        run(_take())
