"""A virtual screen, with settings of its own."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def virtual_screen(width: int = 1600, height: int = 900) -> Iterator[None]:
    """Sets the environment, for this process and those that it starts."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{width}x{height}x24", "-noreset"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server,
    ):
        assert server.stdout
        display = f":{int(server.stdout.readline())}"
        os.environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb", GAUSE_SETTINGS=folder)
        try:
            yield
        finally:
            server.terminate()
