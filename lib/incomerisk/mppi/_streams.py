"""Reading many lives' values off one table of payments.

A life's benefit is what its row pays in the months of a claim from ``first`` to ``last``, up to the end of
its term. Payments are summed over the months of a claim in one pass. Each life reads that running sum twice,
and takes the difference.
"""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incomerisk._types import Floats, Ints

_WIDE = 200


@dataclass(frozen=True)
class Stream:
    """A payment stream: each life's present value per unit, and the portfolio's amounts at each time."""

    unit_values: Floats
    flows: Floats
    """One line for each set of amounts that was given. A payment within a month is carried to its end."""
    by_onset: Floats
    """The present value of a benefit's flows, by the month in which the claim starts."""

    @classmethod
    def empty(cls, lives: int, sets: int, months: int) -> "Stream":
        return cls(np.zeros(lives), np.zeros((sets, months + 1)), np.zeros(months + 1))

    def add(self, part: "Stream", lives: Ints, weight: Floats, scale: Floats | float = 1.0) -> None:
        """Add the stream of some of the lives. Its flows are already weighted, and ``scale`` is by time."""
        self.unit_values[lives] += weight * part.unit_values
        self.flows[:, : len(part.by_onset)] += scale * part.flows
        self.by_onset[: len(part.by_onset)] += part.by_onset


def _accumulate(table: Floats) -> Floats:
    """The running sum over time, in place. ``cumsum`` is slow down the columns of a wide table."""
    if table.shape[1] < _WIDE:
        return np.cumsum(table, axis=0, out=table)
    for earlier, later in itertools.pairwise(table):
        later += earlier
    return table


class Reader:
    """Reads each life's value off a table of amounts by time and row, and adds up the portfolio's flows."""

    def __init__(self, row: Ints, until: Ints, discount: Floats, amounts: Floats) -> None:
        self.row, self.until, self.discount, self.amounts = row, until, discount, amounts
        self.stream = Stream.empty(len(row), len(amounts), len(discount) - 1)
        # By time and row, the benefits of the lives whose window is open: read once, and not yet twice.
        self.paying: Floats = np.zeros((0, 0))

    def add(self, table: Floats, lives: Ints, share: Floats | float) -> None:
        row, until = self.row[lives], self.until[lives].astype(np.int64)
        rows: Ints | slice = slice(None)
        used = np.bincount(row, minlength=table.shape[1]) > 0
        if 2 * used.sum() < len(used):
            rows, row = np.flatnonzero(used), (np.cumsum(used) - 1)[row]
        if len(self.amounts) and not self.paying.size:
            self.paying = np.zeros(table.shape)
        table = table[:, rows]
        self.stream.unit_values[lives] += share * _accumulate(table * self.discount[:, None])[until, row]
        for place, amounts in enumerate(self.amounts):
            ending = np.bincount(until * table.shape[1] + row, share * amounts[lives], table.size)
            insured = _accumulate(np.asarray(ending, float).reshape(table.shape)[::-1])[::-1]
            self.stream.flows[place] += np.einsum("tr,tr->t", insured, table)
            self.paying[:, rows] -= insured


def _by_month(lives: NDArray[Any], months: NDArray[Any]) -> dict[int, Ints]:
    own = months[lives].astype(np.int16)
    order = np.argsort(own, kind="stable")
    cuts = np.flatnonzero(np.diff(own[order])) + 1
    return {int(months[part[0]]): part for part in np.split(lives[order], cuts) if len(part)}


class Window:
    """What is paid in the months of a claim after ``first``, up to ``last``, and by the reader's last
    time.
    """

    def __init__(self, reader: Reader, first: Ints, last: Floats, shape: tuple[int, ...]) -> None:
        self.reader, self.paid = reader, np.zeros(shape)
        last = np.minimum(last, shape[0] - 2)
        whole = np.floor(last).astype(np.int16)
        self.part, paying = (
            last - whole,
            np.flatnonzero((last > first) & (reader.until >= 0)).astype(np.int32),
        )
        self.starts, self.ends = _by_month(paying, first), _by_month(paying, whole)
        self.part_ends = _by_month(paying[self.part[paying] > 0], whole + 1)
        self.longest = max([*self.ends, *self.part_ends], default=-1)

    def _pay(self, elapsed: int, paid: Floats) -> None:
        reader = self.reader
        self.paid[elapsed + 1 :] += paid
        if reader.paying.size:
            amounts = np.einsum("tr,tr->t", paid, reader.paying[elapsed + 1 :])
            reader.stream.by_onset[: len(paid)] += amounts * reader.discount[elapsed + 1 :]

    def add(self, elapsed: int, paid: Floats) -> None:
        """``paid`` is for this month of a claim, by month of onset and row."""
        if elapsed > self.longest:
            return
        self._pay(elapsed, paid)
        if elapsed in self.starts:
            self.reader.add(self.paid, self.starts[elapsed], -1.0)
        if elapsed in self.ends:
            self.reader.add(self.paid, self.ends[elapsed], 1 - self.part[self.ends[elapsed]])
        if elapsed in self.part_ends:
            self.reader.add(self.paid, self.part_ends[elapsed], self.part[self.part_ends[elapsed]])

    @property
    def stream(self) -> Stream:
        return self.reader.stream


class OnsetWindow(Window):
    """The same for claims that *begin* by the reader's last time, and are paid up to each row's ``limit``.

    Its table is by month of onset, and holds present values.
    """

    def __init__(
        self, reader: Reader, first: Ints, last: Floats, shape: tuple[int, ...], limit: Ints
    ) -> None:
        undiscounted = Reader(reader.row, reader.until, np.ones(shape[0]), reader.amounts)
        super().__init__(undiscounted, first, last, shape)
        self.allowed = np.arange(shape[0])[:, None] <= limit
        self.discount, self.flows = reader.discount, np.zeros(shape[0])

    def _pay(self, elapsed: int, paid: Floats) -> None:
        paid = paid * self.allowed[elapsed + 1 :]
        self.paid[: len(paid)] += paid * self.discount[elapsed + 1 :, None]
        if self.reader.paying.size:
            self.flows[elapsed + 1 :] += np.einsum("tr,tr->t", paid, self.reader.paying[: len(paid)])

    @property
    def stream(self) -> Stream:
        read = self.reader.stream
        return Stream(read.unit_values, np.tile(self.flows, (len(read.flows), 1)), read.flows.sum(axis=0))
