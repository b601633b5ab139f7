"""Choose the number of modules. Both engines drive the same search:

    trials, count, final = new_trials(), 0, False
    while not final:
        modules, final = propose(criterion, terms, cases, row, trials, count)
        ...  # write the row's energy and savings at that size
        count = record(criterion, terms, cases, outcomes, row, trials, count)

It tries sizes that grow by half, then halves the gaps around every peak. The last proposal is the best size.
"""

import numpy as np

from urbanpv_core.economics import finance
from urbanpv_core.economics.finance import Terms
from urbanpv_core.engines.cases import Cases, Outcomes, write_cash_flows
from urbanpv_core.helpers.compiled import compiled
from urbanpv_core.vocabulary import SIZING_CRITERIA

BALANCED = SIZING_CRITERIA.index("balanced")
NPV = SIZING_CRITERIA.index("npv")
WHOLE_ROOF = SIZING_CRITERIA.index("whole-roof")

_MOST_TRIALS = 128
_GROWTH = 1.5
_NEARLY, _COMB = 0.002, 0.06
_SIZE, _SCORE, _RATE = range(3)


@compiled
def new_trials() -> np.ndarray:
    """Room for the sizes tried, kept in order of size."""
    return np.empty((_MOST_TRIALS + 1, 3))


@compiled
def propose(
    criterion: int, terms: Terms, cases: Cases, row: int, trials: np.ndarray, count: int
) -> tuple[float, bool]:
    """The next size to work out, and whether it is the final choice."""
    most = float(cases.most_modules[row])
    if not np.isnan(cases.given_modules[row]):
        return cases.given_modules[row], True
    if criterion == WHOLE_ROOF:
        return most, True
    if count == 0:
        return 1.0, False
    if trials[count - 1, _SIZE] < most:
        return min(np.ceil(trials[count - 1, _SIZE] * _GROWTH), most), False
    best = 0
    for trial in range(count):
        if trials[trial, _SCORE] > trials[best, _SCORE]:
            best = trial
    nearly_best = trials[best, _SCORE] - _NEARLY * abs(trials[best, _SCORE])
    for left in range(count - 1 if count < _MOST_TRIALS else 0):
        size, gap = trials[left, _SIZE], trials[left + 1, _SIZE] - trials[left, _SIZE]
        # The top is flat and a little bumpy, so it is also combed in small steps.
        on_top = gap > _COMB * size and max(trials[left, _SCORE], trials[left + 1, _SCORE]) > nearly_best
        if gap > 1 and (on_top or _is_promising(criterion, terms, trials, count, left)):
            return size + gap // 2, False
    return trials[best, _SIZE], True


@compiled
def _is_promising(criterion: int, terms: Terms, trials: np.ndarray, count: int, left: int) -> bool:
    """Whether the best size could lie between trial `left` and the next."""
    if _borders_peak(trials, count, left, _SCORE):
        return True
    if criterion != BALANCED or terms.replacement_share == 0:
        return False
    # Payback jumps where it no longer comes before the new inverter, and the best size is often at the jump.
    # The sizes that make it in time may be few: they surround the quickest payback.
    in_time = 1 / (terms.replacement_year - 1.0)
    this, following = trials[left, _RATE], trials[left + 1, _RATE]
    if (this >= in_time) != (following >= in_time):
        return True
    return bool(in_time / 2 < this < in_time and _borders_peak(trials, count, left, _RATE))


@compiled
def _borders_peak(trials: np.ndarray, count: int, left: int, column: int) -> bool:
    if trials[left, column] >= trials[left + 1, column]:
        return bool(left == 0 or trials[left, column] > trials[left - 1, column])
    return bool(left + 2 == count or trials[left + 1, column] >= trials[left + 2, column])


@compiled
def record(
    criterion: int, terms: Terms, cases: Cases, outcomes: Outcomes, row: int, trials: np.ndarray, count: int
) -> int:
    """Write the row's cash flows, and add its size and score to the trials."""
    write_cash_flows(terms, cases, outcomes, row)
    modules, flows = outcomes.modules[row], outcomes.cash_flows_eur[row]
    rate = finance.payback_rate(flows, terms.discount)
    if criterion == BALANCED:
        self_sufficiency = outcomes.self_consumed_kwh[row] / cases.demand_kwh[row]
        score = self_sufficiency * rate
    elif criterion == NPV:
        score = finance.npv(flows, terms.discount)
    else:
        score = -abs(outcomes.production_kwh[row] - cases.demand_kwh[row])
    at = count
    while at > 0 and trials[at - 1, _SIZE] > modules:
        for column in range(3):
            trials[at, column] = trials[at - 1, column]
        at -= 1
    trials[at, _SIZE], trials[at, _SCORE], trials[at, _RATE] = modules, score, rate
    return count + 1
