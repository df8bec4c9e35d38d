"""Modified large-sample (MLS) limits for a linear combination of expected mean squares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from varcomp.numerics.arguments import (
    Array,
    broadcast,
    finite,
    nonnegative,
    positive,
    probability,
    single,
    unwrap,
)
from varcomp.numerics.compat import fdtri


def mls_limits(
    values: ArrayLike, df: ArrayLike, coefficients: ArrayLike, confidence_level: float = 0.95
) -> tuple[Any, Any]:
    """Give equal-tailed limits for ``sum(coefficients * E[values])``, not clipped at zero.

    The mean squares must be independent, each a multiple of a chi-square. They lie along the
    last axis, and leading axes broadcast; one case gives two floats. A term whose coefficient
    is zero plays no part.

    Coefficients of one sign give the limits of Graybill and Wang (1980), which are exact for
    a single mean square. Mixed signs add the cross-products of Ting et al. (1990), with which
    a limit for a difference of two mean squares is zero just when the F test is on its boundary.
    At about one degree of freedom the cross-products can make the quantity under the square
    root negative. They are then left out, which errs towards a wide interval.

    >>> low, high = mls_limits([46659, 459], [3, 72], [1 / 300, -1 / 300], 0.90)
    >>> print(f"{low:.1f} {high:.1f}")
    58.2 1324.6
    """
    level = single("confidence_level", confidence_level, probability)
    values = np.atleast_1d(nonnegative("values", values))
    df, coefficients = positive("df", df), finite("coefficients", coefficients)
    count = broadcast(values=values, df=df, coefficients=coefficients)[0].shape[-1]
    if count == 0:
        raise ValueError("values must hold at least one mean square; got none")
    df, coefficients = df * np.ones(count), coefficients * np.ones(count)
    lower = lower_limit(values, df, level)
    return unwrap(lower(coefficients)), unwrap(0 - lower(-coefficients))


def lower_limit(values: Array, df: Array, confidence_level: float) -> Callable[[Array], Array]:
    """Give the lower limit as a function of the coefficients, for arguments already checked.

    The upper limit is the negative of that for the negated coefficients.
    """
    with np.errstate(all="ignore"):
        factors = _factors(df, (1 - confidence_level) / 2)

    def limit(coefficients: Array) -> Array:
        with np.errstate(all="ignore"):
            terms = coefficients * values
            unit = np.abs(terms).max(axis=-1)
            sizes = np.abs(terms) / np.where(unit > 0, unit, 1)[..., None]
            low = terms.sum(axis=-1) - unit * _margin(sizes, np.sign(coefficients), *factors)
        if not np.isfinite(low).all():
            raise ValueError(
                "the limits overflow: df must be larger, or values or confidence_level smaller"
            )
        return low

    return limit


def _factors(df: Array, tail: float) -> tuple[Array, Array, Array, Array]:
    """Give the multipliers of each mean square, and of each pair of opposite or of like sign."""
    # A mean square M alone has the exact limits M(1 - g) and M(1 + h).
    g, h = _shrinkage(df, tail), df / (2 * special.gammaincinv(df / 2, tail)) - 1
    df_i, df_j = df[..., :, None], df[..., None, :]
    g_i, g_j, h_j = g[..., :, None], g[..., None, :], h[..., None, :]
    f = 1 / fdtri(df_j, df_i, tail)
    opposed = ((f - 1) ** 2 - (g_i * f) ** 2 - h_j**2) / f
    pooled = df_i + df_j
    alike = (_shrinkage(pooled, tail) * pooled) ** 2 - (g_i * df_i) ** 2 - (g_j * df_j) ** 2
    return g, h, opposed, alike / (df_i * df_j)


def _margin(sizes: Array, signs: Array, g: Array, h: Array, opposed: Array, alike: Array) -> Array:
    """Find how far the lower limit lies below the estimate."""
    added, taken = signs > 0, signs < 0
    squares = ((sizes * np.where(added, g, np.where(taken, h, 0))) ** 2).sum(axis=-1)
    alike = alike / np.maximum(added.sum(axis=-1) - 1, 1)[..., None, None]
    mixed = np.expand_dims(taken.any(axis=-1), (-1, -2))
    both_added = np.triu(added[..., :, None] & added[..., None, :], 1) & mixed
    weights = np.where(added[..., :, None] & taken[..., None, :], opposed, 0)
    weights = np.where(both_added, alike, weights)
    total = squares + np.einsum("...i,...ij,...j->...", sizes, weights, sizes)
    return np.sqrt(np.where(total < 0, squares, total))


def _shrinkage(df: Array, tail: float) -> Array:
    # At a confidence level under about 40% the exact lower limit can exceed the mean square,
    # which a square root cannot express; the limit then stays at the mean square.
    return np.maximum(1 - df / (2 * special.gammainccinv(df / 2, tail)), 0)
