"""A running count of energy, like a meter's dial: how to tell one, and what it gained between readings."""

import re

import numpy as np
import pandas as pd

from urbanpv_core.io.series.spans import DAY, HOUR, Spans

_NAMED = re.compile(r"total|gesamt|today|daily|day|hoy|diari|tages|cumul|lifetime|count|lectura|index|stand")
#: A count that falls below this share of what it was has started again.
_RESET = 0.2
#: Over a longer silence, nothing says when the energy flowed.
_LONGEST_SILENCE = 3 * HOUR


def is_counter(name: str, instants: np.ndarray, values: np.ndarray) -> bool:
    """A count rises all day, and falls only to start again. Any other reading falls about as often as it rises."""
    values = values[~_dropped_to_zero(values)]
    if len(values) < 4:
        return False
    changes, days = np.diff(values), (instants[-1] - instants[0]) / DAY + 1
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    if not falls and rises >= 3 and values[-1] < 1.05 * values[0]:
        return True
    if rises < (12 if _NAMED.search(name) else 24) or falls > rises / 6:
        return False
    # What starts again does so from nothing, so it then shows no more than it can gain in a step.
    values = values[~_out_of_order(values)]
    before, after = values[:-1], values[1:]
    restart = np.minimum(_RESET * before, 1.5 * np.quantile(changes[changes > 0], 0.99))
    return bool((after < before).sum() <= days and ((after < before) & (after > restart)).sum() <= days / 4)


def gains(instants: np.ndarray, values: np.ndarray) -> Spans:
    """The mean gain an hour, through drop-outs and resets. What cannot be known is left out."""
    for faulty in (_dropped_to_zero, _out_of_order):
        sound = ~faulty(values)
        instants, values = instants[sound], values[sound]
    before, after, seconds = values[:-1], values[1:], np.diff(instants)
    restarted = (after > 0) & (after <= _RESET * before)
    gain = np.where(after >= before, after - before, np.where(restarted, after, np.nan))
    if (gain > 0).any():
        # A logger that wakes up, or a new meter, leaps to its count.
        gain[((before == 0) | restarted) & (gain > 20 * np.quantile(gain[gain > 0], 0.9))] = np.nan
        gain[(seconds > max(_LONGEST_SILENCE, 1.5 * np.median(seconds))) & (gain > 0)] = np.nan
    known = ~np.isnan(gain)
    return Spans(instants[:-1][known], instants[1:][known], (gain * HOUR / seconds)[known])


def _dropped_to_zero(values: np.ndarray) -> np.ndarray:
    """Zeros, after which the count goes on from where it was."""
    counts = pd.Series(values).where(values != 0)
    return np.asarray(counts.isna() & (counts.bfill() >= counts.ffill()))


def _out_of_order(values: np.ndarray) -> np.ndarray:
    """Lone readings that do not lie between their neighbours."""
    count = pd.Series(values)
    before, after = count.shift(), count.shift(-1)
    return np.asarray((before <= after) & ~count.between(before, after))
