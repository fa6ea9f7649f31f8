"""Putting rows in order by node and step. Every node must have every step, once."""

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.sheets.problems import Answer, BadFile, Problem

# The search for a plane takes time as the square of the steps.
MOST_STEPS = 20_000
_MOST_NAMED = 20


def arrange(
    rows: NDArray[np.int64],
    labels: NDArray[np.str_],
    keys: NDArray[np.float64],
    names: list[str],
    counts: int,
    telling_apart: tuple[Answer, ...] = (),
) -> tuple[list[str], NDArray[np.intp]]:
    """The nodes as they first appear, and for each node and step the index of its row.

    `keys` has a column for each of `names`: first so many `counts` of steps, then any time.
    `telling_apart` are the answers to a node that has a step twice.
    """
    nodes, firsts, node = np.unique(labels, return_index=True, return_inverse=True)
    step = np.zeros(len(rows), np.intp)
    for column in keys.T:
        rank = np.unique(column, return_inverse=True)[1]
        _, examples, step = np.unique(
            step * len(rows) + rank, return_index=True, return_inverse=True
        )
    steps = len(examples)

    def step_at(index: int) -> str:
        return ", ".join(f"{n} {key:.10g}" for n, key in zip(names, keys[index], strict=True))

    slots = node * steps + step
    order, named = np.argsort(slots, kind="stable"), 1 if telling_apart else _MOST_NAMED
    if (twice := np.flatnonzero(np.diff(slots[order]) == 0)[:named]).size:
        raise BadFile(
            [
                Problem(
                    f"node {labels[again]} already has {step_at(again)}, in row {rows[first]}. "
                    "There must be one row for each node and step.",
                    int(rows[again]),
                    answers=telling_apart,
                )
                for first, again in zip(order[twice], order[twice + 1], strict=True)
            ]
        )
    if (short := np.flatnonzero(np.bincount(node) < steps)[:_MOST_NAMED]).size:
        problems = []
        for each in short:
            own = order[node[order] == each]
            lacking = np.setdiff1d(np.arange(steps), step[own])[0]
            cause = (
                f"node {nodes[each]} lacks {step_at(examples[lacking])} "
                f"{'before' if lacking < len(own) else 'after'} this row. "
                f"Node {labels[examples[lacking]]} has it, in row {rows[examples[lacking]]}."
            )
            problems.append(Problem(cause, int(rows[own[min(lacking, len(own) - 1)]])))
        raise BadFile(problems)
    if not 2 <= steps <= MOST_STEPS:
        raise BadFile(f"A history needs from 2 to {MOST_STEPS:,} steps. This has {steps:,}.")
    finest = max(counts - 1, 0)
    if (hole := _hole(keys[examples, finest], counted=counts > 0)) is not None:
        before, after = keys[examples[hole : hole + 2], finest]
        cause = f"it jumps from {before:.10g} to {after:.10g}, so a step is missing at every node."
        cause += " If none is, number the steps 1, 2, 3 in a column named step."
        raise BadFile([Problem(cause, int(rows[examples[hole + 1]]), names[finest])])
    appearing = np.argsort(firsts)
    return nodes[appearing].tolist(), order.reshape(len(nodes), steps)[appearing]


def _hole(values: NDArray[np.float64], *, counted: bool) -> int | None:
    """The step after which one is missing. Times may be uneven, unless nearly all are even."""
    strides = np.diff(values)
    if not (strides > 0).any():
        return None
    usual = np.quantile(strides[strides > 0], 0.5, method="lower")
    wide = strides > 1.5 * usual
    if not counted:
        even = np.abs(strides - usual) < 0.1 * usual
        beside = np.pad(even, 1, constant_values=True)
        wide &= beside[:-2] & beside[2:] & (even.mean() >= 0.75)
    return int(wide.argmax()) if wide.any() else None
