"""What the user says of a table's columns: ``--map`` and ``--ignore``."""

from collections.abc import Mapping, Sequence

from plantrel.errors import PlantrelError, listing, suggestion
from plantrel.files.tables.headings import columns_called, heading_key
from plantrel.files.tables.units import split_unit
from plantrel.plantfile.equipment.headings import Heading, meaning_of
from plantrel.plantfile.equipment.keys import KEYS, NUMBERS
from plantrel.quantities import composed
from plantrel.suggestions import likely_key


class ColumnChoices:
    """The columns that are mapped to a key or ignored, in whichever table they stand."""

    def __init__(self, mapped: Mapping[str, str], ignored: Sequence[str]) -> None:
        self._choices: dict[str, Heading | None] = {
            name: _target(name, text) for name, text in mapped.items()
        }
        for name in (composed(name.strip()) for name in ignored):
            if name in mapped:
                raise PlantrelError(f"{name} is given to both --map and --ignore; keep one")
            self._choices[name] = None
        self._unmet, self._seen = dict.fromkeys(self._choices), list[str]()

    def among(self, headings: Sequence[str]) -> dict[int, Heading | None]:
        """Return the choice for each column that has one; ``None`` is to ignore it."""
        return {
            column: choice
            for name, choice in self._choices.items()
            for column in _columns_called(name, headings)
        }

    def maps_to(self, key: str) -> bool:
        return any(choice and choice.key == key for choice in self._choices.values())

    def meet(self, headings: Sequence[str]) -> None:
        """Record a table's header."""
        self._seen += filter(None, headings)
        for name in self._choices:
            if len(columns := _columns_called(name, headings)) > 1 and self._choices[name]:
                message = (
                    f"several columns are called {name}; name one as 'column {columns[0] + 1}'"
                )
                raise PlantrelError(message)
            if columns:
                self._unmet.pop(name, None)

    def check_all_met(self) -> None:
        """Refuse a choice for a column that no table has, since another was surely meant."""
        for name in self._unmet:
            option = "--map" if self._choices[name] else "--ignore"
            remedy = suggestion(name, self._seen)
            raise PlantrelError(f"{option} names {name!r}, but no table has that column; {remedy}")


def column_name(headings: Sequence[str], column: int) -> str:
    """Return what an option may call a column."""
    heading = " ".join(headings[column].split())
    is_unique = _columns_called(heading, headings) == [column]
    return heading if heading and is_unique and '"' not in heading else f"column {column + 1}"


def _columns_called(name: str, headings: Sequence[str]) -> list[int]:
    return columns_called(name, [[heading] for heading in headings])


def _target(heading: str, text: str) -> Heading:
    name, unit = split_unit(text)
    meaning = Heading(heading_key(name), unit) if heading_key(name) in KEYS else meaning_of(text)
    if meaning:  # it may displace a column of names, but never one of numbers
        return meaning._replace(rank=0 if meaning.key in NUMBERS else -1)
    likely = likely_key(name, KEYS)
    usual = [name for name, key in KEYS.items() if len(key.path) < 3]
    remedy = f"did you mean {likely}?" if likely else f"choose from {listing(usual, len(usual))}"
    raise PlantrelError(f"--map {heading}: there is no key {name}; {remedy}")
