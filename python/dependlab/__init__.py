"""Models of dependability and security, with results as polars DataFrames."""

from __future__ import annotations

import base64
import json
import math
import os
import warnings
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from . import _native
from ._native import Error

# polars is imported when it is first needed, so that the command starts without it.
if TYPE_CHECKING:
    import polars as pl

__all__ = ["Error", "Figure", "Figures", "ModelWarning", "evaluate", "figures", "run"]


class ModelWarning(UserWarning):
    """Something that could change a result."""


@dataclass(frozen=True)
class Figure:
    """A figure that a notebook shows."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


class Figures(list[Figure]):
    """An experiment's figures. A notebook shows them all."""

    def _repr_html_(self) -> str:
        pictures = (base64.b64encode(figure.svg.encode()).decode() for figure in self)
        return "".join(f'<img src="data:image/svg+xml;base64,{picture}">' for picture in pictures)


def _plain(value: Any) -> Any:
    """The value in the types of JSON. Arrays and series count as lists, and frames as lists of rows."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, int):
        if abs(value) > 2**53:
            raise TypeError(f"{value} would be rounded; give it as a float, or as text if it is a label")
        return value
    if isinstance(value, Decimal | Fraction):
        return _plain(float(value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    if type(value).__name__ == "NAType":
        return None
    if hasattr(value, "columns"):
        return _plain(value.to_dicts() if hasattr(value, "to_dicts") else value.to_dict("records"))
    if getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M"):
        raise TypeError("dates and durations cannot be settings; give numbers, in the model's unit of time")
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray | AbstractSet):
        return [_plain(item) for item in value]
    raise TypeError(f"a {type(value).__name__} cannot be a setting")


def _json(settings: Mapping[str, Any]) -> str:
    plain = {}
    for name, value in settings.items():
        try:
            plain[name] = _plain(value)
        except TypeError as problem:
            raise Error(f"{name}: {problem}") from None
        if plain[name] is None and value is not None:
            raise Error(f"{name}: it has no value")
    return json.dumps(plain)


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, ModelWarning, stacklevel=3)


def _frame(stream: bytes) -> pl.DataFrame:
    import polars as pl

    return pl.read_ipc_stream(stream)


def evaluate(
    model: str,
    measures: str | Iterable[str] | Mapping[str, str],
    /,
    *,
    seed: int = 0,
    jobs: int = 0,
    **settings: Any,
) -> pl.DataFrame:
    """Answers one question, as `dependlab eval` does. A list is an axis of the grid."""
    if isinstance(measures, Mapping):
        measures = [f"{name}={expression}" for name, expression in measures.items()]
    asked = [measures] if isinstance(measures, str) else list(measures)
    stream, messages, _ = _native.evaluate(model, _json(settings), asked, seed, jobs)
    _warn(messages)
    return _frame(stream)


def run(manifest: str | os.PathLike[str], *, jobs: int = 0) -> pl.DataFrame:
    """Brings one experiment up to date, as `dependlab run` does, and gives its table."""
    stream, messages, _ = _native.run(os.fspath(manifest), jobs)
    _warn(messages)
    return _frame(stream)


def figures(manifest: str | os.PathLike[str], *, jobs: int = 0) -> Figures:
    """Brings one experiment up to date, and gives its figures."""
    _, messages, pictures = _native.run(os.fspath(manifest), jobs)
    _warn(messages)
    return Figures(Figure(svg) for svg in pictures)
