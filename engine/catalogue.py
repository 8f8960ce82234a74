"""Find the model that a user names: a built-in, or a file."""

import os
import tomllib
from functools import cache
from pathlib import Path

import resources
from engine.errors import InputError, suggestion
from engine.model.definition import Model
from engine.model.reader import parse_model, read_model
from engine.scenario import Scenario


@cache
def _model_files() -> dict[str, Path]:
    """By id. The number that starts each file's name only sets the order of the list."""
    paths = sorted((resources.FOLDER / "models").glob("*.toml"))
    return {path.stem.lstrip("0123456789-"): path for path in paths}


def model_ids() -> list[str]:
    return list(_model_files())


def model_title(model_id: str) -> str:
    """Without the cost of checking the whole model."""
    return str(tomllib.loads(_model_files()[model_id].read_text(encoding="utf-8"))["title"])


@cache
def built_in(model_id: str) -> Model:
    return parse_model(_model_files()[model_id].read_text(encoding="utf-8"), model_id)


def is_built_in(model: Model) -> bool:
    return model.id in _model_files() and model is built_in(model.id)


def open_source(source: str) -> Scenario:
    """`source` is a model's id or the path of a model file."""
    if source in _model_files():
        return Scenario.of(built_in(source))
    if os.path.exists(source):  # noqa: PTH110 - Path.exists raises on a name that is too long
        return Scenario.of(read_model(Path(source)))
    hint = suggestion(source, model_ids()) or " 'gause list' names the models."
    raise InputError(f"{source!r} is neither a built-in model nor a file.{hint}")
