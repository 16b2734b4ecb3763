"""`check_*` refuses a caller's argument; `require*` a model's numbers, before C sees them."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from recognizer.errors import RecognizerError

if TYPE_CHECKING:  # the client loads this module, and must do without numpy
    from numpy.typing import NDArray

LARGEST_VALUE = 1e8  # far above any real parameter, and its square still fits a float


def wrong_value(name: str, value: object, expected: str) -> RecognizerError:
    # What is inside a map or a list is not shown, nor a URL's login: it may be a password.
    found = re.sub(r"(?s)(?<=://).*@", "", " ".join(repr(value).split()))[:60]
    if isinstance(value, Mapping | list) and value:
        found = "a map" if isinstance(value, Mapping) else "a list"
    return RecognizerError(f"{name} is {'empty' if value is None else found}; make it {expected}")


def check_type(name: str, value: object, kind: Any, expected: str) -> None:
    if not isinstance(value, kind):
        raise wrong_value(name, value, expected)


def check_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise wrong_value(name, value, f"a number{range_text(low, high)}")
    return float(value)


def range_text(low: float, high: float) -> str:
    if math.isfinite(high):
        return f" from {low:.10g} to {high:.10g}" if math.isfinite(low) else f" up to {high:.10g}"
    return f" of at least {low:.10g}" if math.isfinite(low) else ""


def check_path(name: str, value: object, remedy: str = "give the name of a file") -> str:
    if isinstance(value, str | os.PathLike) and (path := os.fsdecode(value)) and "\0" not in path:
        return path
    # The value is not shown: it may be a key, given in place of its file.
    raise RecognizerError(f"{name} is not a path; {remedy}")


def check_callback(name: str, value: object) -> None:
    if not (value is None or callable(value)):
        raise wrong_value(name, value, "a function, without calling it")


def check_texts(name: str, value: Any) -> tuple[str, ...] | None:
    """A list of texts, or one text with commas."""
    if value is None:
        return None
    if isinstance(value, Iterable):
        texts = tuple(value.split(",") if isinstance(value, str) else value)
        if all(isinstance(text, str) for text in texts):
            return texts
    raise wrong_value(name, value, 'a list of words, such as ["go", "stop"]')


def check_mapping(name: str, value: Any, kind: Any, example: str) -> dict[str, Any]:
    """From texts to values of `kind`. None counts as empty."""
    mapping = {} if value is None else value
    if isinstance(mapping, Mapping) and all(
        isinstance(key, str) and isinstance(item, kind) for key, item in mapping.items()
    ):
        return dict(mapping)
    raise wrong_value(name, value, f"a dictionary such as {example}")


def require(condition: object, rule: str) -> None:
    if not condition:
        raise ValueError(rule)


def require_array(
    array: "NDArray[Any]", name: str, shape: tuple[int, ...], dtype: type | str = "float32"
) -> None:
    require(array.dtype == dtype and array.shape == shape, f"{name} has the wrong shape or type")
    if array.dtype.kind == "f":
        require((abs(array) < LARGEST_VALUE).all(), f"{name} holds an impossible number")


def require_probabilities(array: "NDArray[Any]", name: str, shape: tuple[int, ...]) -> None:
    require_array(array, name, shape)
    require(((array >= 0) & (array <= 1.0001)).all(), f"{name} holds an impossible probability")
