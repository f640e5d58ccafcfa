"""The cost model: what each piece of work is counted as, so that a seed gives the same search on every machine."""

from dataclasses import dataclass
from typing import NamedTuple

CALL, CELL = 8.5e-6, 2.5e-9  # nominal seconds: for a call to NumPy, and for each number that it goes through


class Price(NamedTuple):
    calls: float = 0
    per_part: float = 0  # further calls for each variable, link or step that is handled by itself
    per_number: float = 0  # cells


# Evaluating a batch
NODE, ELEMENT, SETTING_FUNCTION, SETTING_RUN = Price(1, 0, 1), Price(2), Price(8, 0, 8), Price(0, 30, 100)
FOLD, PLAIN_FOLD, SCAN, ONE_BY_ONE = Price(8, 0, 2), Price(2, 0, 1), Price(20, 0, 10), Price(6, 0, 200)
LOOP, LOOP_NODE, LOOP_SCALAR, LOOP_AFRESH = Price(0, 0.15), Price(0, 0.17, 1), Price(0, 0.05, 1), Price(0, 5)
QUADRATURE = Price(25, 0, 12)
MEASURING, RANKING, HYPOTHESIS = Price(10, 0, 12), Price(10, 0, 15), Price(3, 0, 3)
ON_VECTORS, ON_MATRICES, OVER_PATHS = Price(1, 0, 2), Price(4, 0, 20), Price(5, 0, 4)
MODEL, MODEL_SOLVING, MODEL_BUILDING = Price(6, 0, 2), Price(15, 0, 8), Price(30, 0, 8)
# Drawing inputs
SIZES, GENOME, PLACING, NEWTON_STEP = Price(0, 0.5), Price(0, 25), Price(0, 3, 4), Price(45, 0, 12)
CHAIN_AT_ONCE, CHAIN_IN_ORDER, CHOICE, MAKING_EXACT = Price(40, 0, 25), Price(0, 1, 10), Price(8, 0, 10), Price(30, 1)
# The methods
VISIT, CHOOSING, DIGESTING, CONFIRMING = Price(20), Price(10, 1), Price(30, 0, 10), Price(20, 20, 4)
SAMPLING, RESIZING, MUTATING, CHARTING = Price(0, 40, 30), Price(100, 40, 25), Price(90, 10, 25), Price(45, 0, 15)
LANDMARKS, SECANT_STEP, COUNTING, SQP_STEP = Price(0, 50, 40), Price(6, 0, 6), Price(20, 0, 10), Price(60, 0, 1)
PROBING, EXACT_STEP, STRATEGY = Price(3), Price(10, 5), Price(300, 40)
SHRINKING, SHRINKING_IN_FLOATS = Price(40, 5, 10), Price(120, 0, 150)
PARAMETERS, PROGRAM = Price(60, 20), 4e-6  # the second in nominal seconds, for each unit of a program's own count
# The judge, in nominal seconds: for an input, a number in it, compiling a node, its value, and a step of each kind
JUDGE_INPUT, JUDGE_NUMBER, JUDGE_COMPILING, JUDGE_VALUE = 2e-4, 1e-5, 5e-6, 1.2e-6
JUDGE_TERM, JUDGE_RECURRENCE_STEP, JUDGE_SETTING_STEP = 5e-6, 2e-6, 3e-4
# Likewise for a coordinate, for a value of a function or a projection, and for one piece of a formula
JUDGE_ENTRY, JUDGE_MODEL, JUDGE_CELL = 2e-6, 1e-4, 7e-4
JUDGE_LIMIT = 1.5e-3  # for each node of an integrand or a term


@dataclass
class Work:
    """A count of work, in nominal seconds."""

    seconds: float = 0.0
    bulk: float = 0.0  # the part of them that a narrower batch would save
    judging: float = 0.0  # what the judge would have spent on one input of each batch

    def add(self, price: Price, numbers: float = 0, parts: float = 0) -> None:
        calls, per_part, per_number = price
        self.bulk += (bulk := CELL * (per_number * numbers))
        self.seconds += CALL * (calls + per_part * parts) + bulk
