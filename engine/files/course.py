"""The course: the examples in their chapters, and the lectures that are made of them.

Listing it reads only the head of each file, since the gallery must open at once.
"""

import re
import tomllib
import zlib
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import resources
from engine.files.built_ins import shipped_files, shipped_id
from engine.files.catalogue import example
from engine.files.lecture_file import Scenes
from engine.model.scenario import Scenario
from engine.model.views import WINDOW

_HEAD = re.compile(r"^\[\[scene\]\]\n(.*?^model = [^\n]*\n)", re.MULTILINE | re.DOTALL)
_CREDITS = re.compile(r'^(?:title|source) = "(.*)"', re.MULTILINE)


@dataclass(frozen=True)
class Card:
    """An example or a lecture, as the gallery lists it."""

    id: str
    title: str
    note: str
    cover: str  # the example whose picture it shows
    credits: str = ""  # the title and the source of its model
    steps: tuple[dict[str, Any], ...] = ()  # of a lecture

    def scenes(self) -> Scenes:
        return tuple(map(_lecture_scene, self.steps)) or (example(self.id),)


class Chapter(NamedTuple):
    title: str
    summary: str
    cards: list[Card]


@cache
def chapters() -> list[Chapter]:
    described = tomllib.loads(_text(resources.FOLDER / "examples" / "chapters.toml"))
    files = shipped_files("examples")
    found = {
        shipped_id(folder): list(map(_example_card, names))
        for folder, names in groupby(files, key=lambda name: files[name].parent)
    }
    found["lectures"] = list(map(_lecture_card, shipped_files("lectures")))
    return [Chapter(**described[name], cards=cards) for name, cards in found.items()]


def checksum(example_id: str) -> int:
    """Of all that makes its picture: its values and views, and its model, but not its words."""
    _, rest, model = _parts(example_id)
    return zlib.crc32(f"{rest}{model}".encode())


def _example_card(name: str) -> Card:
    head, rest, model = _parts(name)
    credits = " ".join(_CREDITS.findall(rest + model))
    return Card(name, head["title"], head["note"], name, credits)


@cache
def _parts(name: str) -> tuple[dict[str, Any], str, str]:
    """An example's title, note and model; the text after those; the text of a built-in model."""
    _, text, rest = _HEAD.split(_text(shipped_files("examples")[name]), maxsplit=1)
    head = tomllib.loads(text)
    built_in = shipped_files("models").get(head["model"])
    return head, rest, _text(built_in) if built_in else ""


def _lecture_card(name: str) -> Card:
    plan = tomllib.loads(_text(shipped_files("lectures")[name]))
    contents = " · ".join(
        f"{k}.\N{NO-BREAK SPACE}{step['title']}" for k, step in enumerate(plan["scene"], 1)
    )
    note = f"{plan['summary']}\n\n{contents}"
    return Card(name, plan["title"], note, plan["cover"], steps=tuple(plan["scene"]))


def _lecture_scene(step: dict[str, Any]) -> Scenario:
    """The lecture's words lead up to the example's own. Its remarks on sources are left out."""
    scene = example(step["example"])
    if "open" in step:
        scene = scene.viewed(WINDOW, open=step["open"], layout=None)
    if len(scene.open_panels) == 2 and "layout" not in scene.views[WINDOW]:
        scene = scene.viewed(WINDOW, layout="stacked")  # whichever one the user chose last
    own = scene.note.partition("\n\n")[0]
    note = f"{step['lead']}\n\n{own}\n\nFrom the example “{scene.title}”."
    return replace(scene, title=step["title"], note=note)


@cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")
