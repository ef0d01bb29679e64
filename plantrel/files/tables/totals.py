"""Rows that sum up other rows: totals, subtotals, means and peaks."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from plantrel.arrays import Floats
from plantrel.files.tables.cells import kind_of
from plantrel.files.tables.grid import SAMPLE_ROWS
from plantrel.files.tables.headings import heading_key
from plantrel.files.tables.table import InputTable
from plantrel.files.tables.units import split_unit

TOTAL = re.compile(
    r"(?:^|_)(?:(?:grand|sub)_?)?(?:totals?|totale|sum|summe|zwischensumme|gesamt|итого)(?:_|$)"
)
MEAN = re.compile(r"(?:^|_)(?:averages?|avg|mean|mittelwert|durchschnitt)(?:_|$)")
# These may as well name a step, as in Night, Day and Peak.
STATISTIC = re.compile(
    r"(?:^|_)(?:(?<!off_)peak|(?:max|min)(?:imum)?|median|st(?:d_?|_)?dev)(?:_|$)"
    r"|^(?:annual|yearly|(?:full_|whole_|per_)?year|ytd|overall|all|count|fy_?\d*)(?:_\d{4})?$"
)
_PART_OF_A_YEAR = re.compile(r"[qh][1-4](_\d+)?")
_ROUNDING = 0.005
_BY_CHANCE = 4  # among so few flows, one may well happen to be the sum of the others


def leave_out_totals(table: InputTable, columns: Collection[int]) -> list[int]:
    """Leave out the rows that these columns label as totals, and return the other odd ones.

    A row is odd if its label is of another kind than most, as a word or a blank among months is.
    """
    totals, odd = list[int](), list[int]()
    for column in columns:
        usual, labels = _usual_kind(table, column), table.column(column)
        for row, label in enumerate(labels):
            if usual in ("number", "stamp") and label[:1].isdigit():
                continue  # which spares a long record the closer look
            words, is_odd = heading_key(split_unit(label)[0]), kind_of(label) != usual != ""
            is_statistic = MEAN.search(words) or STATISTIC.search(words)
            is_summary = usual != "word" and (is_statistic or _PART_OF_A_YEAR.fullmatch(words))
            if TOTAL.search(words) or (is_odd and is_summary):
                totals.append(table.lines[row])
            elif is_odd or is_statistic:
                odd.append(table.lines[row])
    _leave_out(table, [table.lines.index(line) for line in totals])
    return np.flatnonzero(np.isin(table.lines, odd)).tolist()


def _leave_out(table: InputTable, rows: Collection[int]) -> None:
    if rows and len(set(rows)) == len(table.rows) - min(rows):
        line = table.lines[min(rows)]
        table.notes.append(f"The rows from line {line} on sum up the others, and are left out.")
        table.leave_out(rows)
    else:
        table.leave_out(rows, "as a sum or another summary of the others")


def leave_out_unmarked_totals(
    table: InputTable, column: int, values: Floats, odd: Sequence[int], labels: Collection[int]
) -> None:
    """Look at the values of the ``odd`` rows, and of the first and last if nothing orders them.

    Last rows that are labelled as a statistic, and are it, are left out. Where a row could as well
    be a step, ask. ``labels`` are the columns that label the rows.
    """
    last, totals, doubts = len(values) - 1, list[int](), list[int]()
    is_ordered = any(_usual_kind(table, each) not in ("word", "") for each in labels)
    for row in sorted({*odd[-SAMPLE_ROWS:], *(() if is_ordered else (0, last))}, reverse=True):
        summary, is_last = _summary_of(values, row, odd), row == last - len(totals)
        words = heading_key(" ".join(table.text(row, each) for each in labels))
        is_named = any(each.search(words) for each in (MEAN, STATISTIC))
        if row in odd:
            is_outer = is_last or not row
            is_likely = summary == "sum" or (is_outer and (summary == "mean" or is_named))
        else:
            is_likely = summary == "sum" and int(np.count_nonzero(values)) > _BY_CHANCE
        if is_named and is_last and summary:
            totals.append(row)
        elif is_likely and (summary or is_last):
            message = (
                f"{table.text(row, column)} may be a step, or the {summary or 'summary'} of other "
                "rows; label the row Total if it is no step, or else label it as the steps are"
            )
            raise table.error(row, column, "ambiguous", message)
        elif row in odd or summary == "sum":
            doubts.append(row)
    table.note_rows(doubts[::-1], "counted as a step, though it may sum up others")
    _leave_out(table, totals)


def refuse_a_sum_of_durations(
    table: InputTable, column: int, lengths: Floats, odd: Sequence[int]
) -> None:
    """Ask about an ``odd`` row that lasts just as long as the others together."""
    for row in (row for row in odd if _summary_of(lengths, row, [row]) == "sum"):
        message = (
            f"{table.text(row, column)} may be a step, or the sum of the other rows; label the row "
            "Total if it is no step, or else label it as the steps are"
        )
        raise table.error(row, column, "ambiguous", message)


def _summary_of(values: Floats, row: int, odd: Sequence[int]) -> str:
    """Return what a row's value is of the rows next to it or of all plain rows, if anything."""
    before = max((other for other in odd if other < row), default=-1)
    after = min((other for other in odd if other > row), default=len(values))
    blocks = values[before + 1 : row], values[row + 1 : after], np.delete(values, [*odd, row])
    for name, summary in ("sum", np.sum), ("mean", np.mean), ("peak", np.max), ("least", np.min):
        for block in (block for block in blocks if np.count_nonzero(block) > 1):
            is_telling = name == "sum" or np.ptp(block) > 0
            if is_telling and np.isclose(values[row], summary(block), rtol=_ROUNDING, atol=0):
                return name
    return ""


def _usual_kind(table: InputTable, column: int) -> str:
    kinds = Counter(map(kind_of, table.column(column, 0, SAMPLE_ROWS)))
    return max(kinds, key=lambda kind: (kinds[kind], kind == kind_of(table.record[column])))
