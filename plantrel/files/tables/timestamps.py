"""Dates and clock times in tables, as hours."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache
from typing import TypeAlias

import numpy as np

from plantrel.arrays import Floats

Refusal: TypeAlias = Callable[[int, str, str], Exception]
"""Makes the error for a cell, from its index, a code and a message."""

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
DATE_ORDERS = ("day-first", "month-first", "year-first")

_HOUR = timedelta(hours=1)
_DATE = r"\d{1,4}[-/. ] ?(?:\d{1,2}|[A-Za-z]{3,9})[-/. ] ?\d{1,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"
_ZONE = r"(?: ?(?:Z|UTC|[-+]\d\d:?\d\d))"
_ZONE_NAME = r" ?\(?([A-Z]{2,4}T|MES?Z|MSK)\)?"
_CLOCK = (
    r"(?:\d+ days?,? )?\d+:[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?:\s?[AaPp][Mm])?"
    rf"(?:{_ZONE}|{_ZONE_NAME})?"
)
# The names of a place's winter time and summer time, which is one hour ahead.
_SEASONS = (
    "CET/CEST MEZ/MESZ WET/WEST EET/EEST GMT/BST GMT/IST EST/EDT CST/CDT MST/MDT PST/PDT AST/ADT "
    "NST/NDT AKST/AKDT AEST/AEDT ACST/ACDT NZST/NZDT"
)
ZONE_ENDING = re.compile(rf"(?:(?<=\d)|(?<=[AaPp][Mm])){_ZONE_NAME}$")
MINUTES_SECONDS = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)")
STAMP = re.compile(rf"(?=.)(?:({_DATE})(?:[T, ]+(?=\d)|$))?({_CLOCK})?")
COMPACT_STAMP = re.compile(
    r"((?:19[7-9]|20\d)\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    rf"(?:[T_ -]?([01]\d|2[0-4])(?::?([0-5]\d)(?::?([0-5]\d(?:\.\d+)?))?)?({_ZONE})?)?"
)
_CLOCK_PARTS = re.compile(
    r"(?:(\d+) days?,? )?(\d+):(\d\d)(?::([\d.,]+))?\s?([ap]m)? ?(?:z|utc|([-+]\d\d):?(\d\d))?"
)


def spelled_out(cell: str) -> str:
    """Give a timestamp such as 20240313200000 its separators, and leave other text as it is."""
    if not (match := COMPACT_STAMP.fullmatch(cell)):
        return cell
    year, month, day, hour, minute, second, zone = match.groups()
    return f"{year}-{month}-{day} {hour or '00'}:{minute or '00'}:{second or '00'}{zone or ''}"


def with_colons(cell: str, digits: int) -> str:
    """Give a clock time of four or six digits its colons. It may have lost its leading zeros."""
    if not cell.isdecimal() or len(cell) > digits:
        return cell
    return ":".join(re.findall("..", cell.zfill(digits)))


def date_and_clock(cell: str) -> tuple[str, str]:
    """Split a timestamp. Either part may be empty, and both are if it is no timestamp."""
    match = STAMP.fullmatch(cell)
    return (match[1] or "", match[2] or "") if match else ("", "")


def elapsed_hours(cells: Sequence[str], order: str | None, error: Refusal) -> Floats:
    """Return the hours since the first cell."""
    with suppress(ValueError, TypeError):
        first = datetime.fromisoformat(cells[0])
        return np.array([(datetime.fromisoformat(c) - first) / _HOUR for c in cells])
    days, clocks = list[str](), list[str]()
    for row, cell in enumerate(_without_zone_names(cells, error)):
        match = STAMP.fullmatch(cell)
        if match is None or (days and bool(match[1]) != bool(days[0])):
            message = f"{cell!r} is not a time like the others; write it as 2024-03-31 14:30:00"
            raise error(row, "bad-number", message)
        days.append(match[1] or "")
        clocks.append(match[2])
    hours: Floats = np.array(list(map(cache(clock_hours), clocks)))
    if not days[0]:
        return hours - float(hours[0])
    orders = [order] if order else ["day-first"] if "." in days[0] else DATE_ORDERS
    readings, furthest = [], 0
    for each in orders:
        numbers = {text: _day_number(text, each) for text in set(days)}
        if None in numbers.values():
            furthest = max(furthest, next(i for i, t in enumerate(days) if numbers[t] is None))
        else:
            total = 24.0 * (np.array([numbers[text] for text in days]) - numbers[days[0]]) + hours
            readings.append(total - total[0])
    if not readings:
        message = f"{days[furthest]} is no date, or has day and month in another order; correct it"
        raise error(furthest, "bad-number", message)
    if any(not np.array_equal(readings[0], reading) for reading in readings):
        message = f"{days[0]} is ambiguous; add --dates with one of {', '.join(DATE_ORDERS)}"
        raise error(0, "ambiguous", message)
    elapsed: Floats = readings[0]
    return elapsed


def _without_zone_names(cells: Sequence[str], error: Refusal) -> Sequence[str]:
    """Replace names such as CET and CEST by offsets, of which only the difference matters."""
    names = [match[1] if (match := ZONE_ENDING.search(cell)) else "" for cell in cells]
    if not any(names) or not all(map(STAMP.fullmatch, cells)):  # the caller refuses those
        return cells
    pairs = (pair.split("/") for pair in _SEASONS.split())
    used = set(names)
    seasons = max(pairs, key=lambda pair: (names[0] in pair, len(used.intersection(pair))))
    offsets = (
        {seasons[0]: "+00:00", seasons[1]: "+01:00"} if names[0] in seasons else {names[0]: ""}
    )
    for row, name in enumerate(names):
        if name not in offsets:
            message = (
                f"{cells[row]!r} is in another time zone than {cells[0]!r}; "
                "export in UTC, or give each zone as an offset such as +01:00"
            )
            raise error(row, "ambiguous", message)
    return [ZONE_ENDING.sub(offsets[name], cell) for cell, name in zip(cells, names, strict=True)]


def clock_hours(text: str | None) -> float:
    """Return the hours since midnight, or since the start, of a timestamp's clock part."""
    match = _CLOCK_PARTS.fullmatch((text or "0:00").lower())
    assert match is not None
    days, hours, minutes, seconds, half, zone, zone_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
    hour += 24 * int(days or 0)
    offset = int(zone) + int(zone[0] + zone_minutes) / 60 if zone else 0
    return hour + int(minutes) / 60 + float((seconds or "0").replace(",", ".")) / 3600 - offset


def _day_number(text: str, order: str) -> int | None:
    first, second, third = re.findall(r"\d+|[a-z]+", text.lower())
    numeric = len(third) < 3 and (first + second).isdigit()
    if (len(first) == 4 and first.isdigit()) or (order == "year-first" and numeric):
        year, month, day = first, second, third
    elif order == "year-first" and (first + second).isdigit():
        return None
    elif second.isalpha() or (order == "day-first" and first.isdigit()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    with suppress(ValueError):
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        return date(int(year) + 2000 * (len(year) < 3), number, int(day)).toordinal()
    return None
