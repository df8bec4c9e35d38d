"""Argument checks. Each returns the clean value or raises a ValueError naming the argument."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Seed = int | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None

MOST_VALUES = 10**8  # in one simulated array: 800 MB


def checked(name: str, value: ArrayLike, allowed: str, test: Callable[[Array], Any]) -> Array:
    """Return `value` as a float array whose entries are all finite and pass `test`."""
    try:
        if value is None or np.asarray(value).dtype.kind in "USc":
            raise TypeError
        array = np.asarray(value, dtype=float)
    except OverflowError:
        raise ValueError(f"{name} must be {allowed}; got a number beyond 1e308") from None
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be {allowed}; got {value!r:.80}") from None
    good = np.isfinite(array) & test(array)
    if not good.all():
        raise ValueError(f"{name} must be {allowed}; got {array[~good].flat[0]:g}")
    return array


def finite(name: str, value: ArrayLike) -> Array:
    """Require finite numbers."""
    return checked(name, value, "a finite number", lambda x: True)


def positive(name: str, value: ArrayLike) -> Array:
    """Require finite numbers above zero."""
    return checked(name, value, "a finite number above 0", lambda x: x > 0)


def nonnegative(name: str, value: ArrayLike) -> Array:
    """Require finite numbers of zero or more."""
    return checked(name, value, "a finite number of 0 or more", lambda x: x >= 0)


def probability(name: str, value: ArrayLike) -> Array:
    """Require numbers strictly between zero and one."""
    return checked(name, value, "strictly between 0 and 1", lambda x: (x > 0) & (x < 1))


def whole(name: str, value: ArrayLike, minimum: int = 1) -> NDArray[np.int64]:
    """Require whole numbers of `minimum` or more."""
    allowed = f"a whole number of {minimum} or more"
    numbers = checked(name, value, allowed, lambda x: (x >= minimum) & (x == np.round(x)))
    checked(name, numbers, "below 2**53, where floats stop counting", lambda x: x < 2.0**53)
    return numbers.astype(np.int64)


def single(name: str, value: ArrayLike, check: Callable[[str, ArrayLike], Any] = finite) -> float:
    """Require one number that passes `check`."""
    array = check(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be a single number; got an array of shape {array.shape}")
    return float(array)


def draw_count(name: str, value: ArrayLike, minimum: int = 1, *, each: int = 1) -> int:
    """Require a number of draws that fits in memory, when one draw takes `each` values."""
    most = MOST_VALUES // each
    allowed = f"a whole number of {minimum} or more, and at most {most:,}"
    number = checked(
        name, value, allowed, lambda x: (x >= minimum) & (x <= most) & (x == x.round())
    )
    return int(single(name, number))


def choice(name: str, value: str, allowed: Collection[str]) -> str:
    """Require one of the `allowed` strings."""
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}")
    return value


def broadcast(**arrays: ArrayLike) -> tuple[Array, ...]:
    """Broadcast the arguments against each other."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{k} {np.shape(v)}" for k, v in arrays.items() if np.ndim(v))
        raise ValueError(f"the shapes must broadcast together; got {shapes}") from None


def generator(rng: Seed) -> np.random.Generator:
    """Turn an `rng` argument into a generator, as in Scientific Python's SPEC 7."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be None, a whole number of 0 or more, or a NumPy Generator; got {rng!r}"
        ) from None


def unwrap(result: ArrayLike) -> Any:
    """Return a float for one case and an array for many."""
    array = np.asarray(result, dtype=float)
    return array if array.ndim else float(array)
