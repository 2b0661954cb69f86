"""What every bound shares: argument checks, broadcasting, and the limits at 0 and ∞."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias, TypeVar, cast

import numpy as np

#: A number or an array of numbers. Numbers in give a float out; arrays broadcast.
Numbers: TypeAlias = Any

P = ParamSpec("P")
T = TypeVar("T")

_POSITIVE = ("positive and finite", lambda a: (a > 0) & (a < np.inf))
_NONNEGATIVE = ("non-negative and finite", lambda a: (a >= 0) & (a < np.inf))
_EXTENDED = ("non-negative (it may be infinite)", lambda a: a >= 0)
_FROM_ONE = ("finite and at least 1", lambda a: (a >= 1) & (a < np.inf))

# A symbol has the same range in every formula.
_RANGES = {
    **dict.fromkeys(["lam", "delta", "eps", "R0", "C"], _POSITIVE),
    **dict.fromkeys(["M_f", "mu", "d0", "alpha0", "gap0"], _NONNEGATIVE),
    **dict.fromkeys(["M_h", "d"], _EXTENDED),
    **dict.fromkeys(["j", "k", "theta"], _FROM_ONE),
}


def formula(function: Callable[P, T]) -> Callable[P, T]:
    """Check each argument against its symbol's range, and pass it on as an array of floats."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            given = signature.bind(*args, **kwargs)
        except TypeError as error:
            names = ", ".join(signature.parameters)
            raise TypeError(f"{function.__name__}({names}): {error}.") from None
        given.apply_defaults()
        arrays = {name: _array(name, value) for name, value in given.arguments.items()}
        with np.errstate(all="ignore"):  # the formulas take their own limits
            result = cast(Callable[..., Any], function)(**arrays)
        return cast(T, tuple(map(_plain, result)) if isinstance(result, tuple) else _plain(result))

    return checked


def _array(name: str, value: Numbers) -> Numbers:
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number or an array of numbers, not {value!r}.")
    array = array.astype(float) + 0.0  # adding zero turns −0 into 0
    words, allowed = _RANGES[name]
    if not allowed(array).all():
        raise ValueError(f"{name} must be {words}, not {array[~allowed(array)][0]:g}.")
    return array


def _plain(result: Numbers) -> Numbers:
    return float(result) if np.ndim(result) == 0 else result


def times(a: Numbers, b: Numbers) -> Numbers:
    """Return ab with 0·∞ = 0: a bound that M_f = 0 multiplies is 0, whatever M_h is."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)


def over(a: Numbers, b: Numbers) -> Numbers:
    """Return a/b with a/0 = ∞, even when a = 0."""
    return np.where(b == 0, np.inf, a / b)


def log_ratio(z: Numbers) -> Numbers:
    """Return log(1 + z)/z, accurate for a tiny z and equal to its limit 1 at z = 0."""
    return np.where(z == 0, 1.0, np.where(z == np.inf, 0.0, np.log1p(z) / z))
