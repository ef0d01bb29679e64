"""What a column's heading means: the key of a plant file that it gives, and its unit."""

import re
from typing import NamedTuple

from plantrel.files.tables.headings import squeezed
from plantrel.files.tables.units import SCALE, is_flow_unit, says_per, split_unit, timed_unit
from plantrel.plantfile.equipment.keys import KEYS

_NAMES = {
    "id": "tag tag_no tag_number equipment_id equipment_tag equipment_no pipe_id",
    "label": "description",
    "type": "equipment_type",
    "mode": "failure_mode failure_modes",
    "from": "from_node",
    "to": "to_node",
    "both_ways": "bidirectional two_way",
    "capacity": "capacity_each capacity_per_unit unit_capacity",
    "count": "quantity qty no_of_units number_of_units no_off number_off unit_count",
    "configuration": "config arrangement sparing redundancy",
    "failure_probability": "probability_of_failure failure_prob pof unavailability",
    "failure_rate": "lambda λ failure_frequency",
    "mttf": "mean_time_to_failure",
    "mtbf": "mean_time_between_failures mean_time_between_failure",
    "weibull_shape": "shape shape_parameter shape_factor beta β weibull_beta weibull_β",
    "weibull_scale": "scale scale_parameter characteristic_life eta η weibull_eta weibull_η",
    "mttr": "mean_time_to_repair repair_time mean_repair_time active_repair_time time_to_repair "
    "mrt mdt mean_downtime",
    "repair_time": "fixed_repair_time",
    "lifetime": "fixed_lifetime",
    "delay": "repair_delay logistic_delay logistics_delay logistic_delay_time mldt",
    "capacity_ratio": "remaining_capacity capacity_when_failed",
    "test_interval": "proof_test_interval test_period",
    "crew": "repair_crew maintenance_crew",
    "priority": "repair_priority",
    "part": "spare_part",
    "ageing": "aging",
    "parent": "parent_tag parent_id parent_equipment parent_asset part_of",
    "parallel_group": "redundancy_group",
}
# These give their key only where no column has a better name for it. Earlier ones come first.
_LOOSE_NAMES = {
    "id": "equipment asset station pipe line edge name "
    "line_no line_number line_id line_tag pipe_no pipe_number pipe_tag",
    "from": "source",
    "to": "destination",
    "label": "service",
    "type": "equipment_class class",
    "mode": "mode modes",
}
# These need a unit of rate, as in "Failures per year".
_NAMES_OF_RATES = {"failures": "failure_rate"} | dict.fromkeys(
    ("repairs", "mu", "μ"), "repair_rate"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST = 200


class Heading(NamedTuple):
    """What a column gives. Of two columns with one key, that of the lower ``rank`` counts."""

    key: str
    unit: str = ""
    rank: int = 0


# A table's "Repair time" is a mean, and its "Lifetime" a design life: neither is a fixed duration.
_MEANINGS = {squeezed(key): Heading(key) for key in KEYS if key != "lifetime"}
_MEANINGS |= {squeezed(n): Heading(key) for key, names in _NAMES.items() for n in names.split()}
_MEANINGS |= {
    squeezed(name): Heading(key, rank=rank)
    for key, names in _LOOSE_NAMES.items()
    for rank, name in enumerate(names.split(), 1)
}


def meaning_of(heading: str) -> Heading | None:
    """Understand a heading such as ``MTTF (years)``, ``MTTF hours`` or ``Failures per year``."""
    name, unit = split_unit(_without_synonyms(" ".join(heading[:_LONGEST].split())))
    if meaning := _named(name, unit):
        return meaning._replace(unit=unit)
    for start, rest in reversed(_splits(name)):
        if (meaning := _named(start, rest) or _named(start, unit)) is None:
            continue
        if _MEANINGS.get(squeezed(rest)) == meaning:  # as in "Failure rate λ"
            return meaning._replace(unit=unit)
        if (not unit or SCALE.fullmatch(unit)) and _is_unit_without_brackets(meaning.key, rest):
            return meaning._replace(unit=f"{unit} {rest}".strip())
    return None


def unit_in(heading: str, key: str) -> str:
    """Return the unit in a heading whose key the user has named."""
    name, unit = split_unit(heading)
    endings = (rest for _, rest in [("", name), *_splits(name)])
    bare = next((rest for rest in endings if _is_unit_without_brackets(key, rest)), "")
    return f"{unit} {bare}".strip() if SCALE.fullmatch(unit) else unit or bare


def _named(name: str, unit: str) -> Heading | None:
    word = squeezed(name)
    if word in _NAMES_OF_RATES:
        return (
            Heading(_NAMES_OF_RATES[word]) if timed_unit("rate", unit) and says_per(unit) else None
        )
    return _MEANINGS.get(word)


def _without_synonyms(heading: str) -> str:
    """Drop brackets that only name the column again, as in ``Mean time to repair (MTTR)``."""
    for match in _BRACKETS.finditer(heading):
        meaning = _MEANINGS.get(squeezed(match[1]))
        if meaning and meaning == _MEANINGS.get(squeezed(heading[: match.start()])):
            return heading.replace(match[0], "", 1)
    return heading


def _splits(name: str) -> list[tuple[str, str]]:
    """Return each way to cut a name in two between words."""
    cuts = re.finditer(r"(?i)[\s_,:]+(?:in[\s_]+)?|(?=/)", name)
    return [(name[: cut.start()], name[cut.end() :].replace("_", " ").strip()) for cut in cuts]


def _is_unit_without_brackets(key: str, text: str) -> bool:
    """Be stricter than within brackets: MTTF D and Lambda S are kinds of failure, not units."""
    kind = KEYS[key].kind
    if kind == "flow":
        return is_flow_unit(text)
    if kind == "share":
        return text.lower() == "percent"
    if kind == "rate":
        return says_per(text) and bool(timed_unit(kind, text))
    letters = "hy" if key in ("mttf", "mtbf") else "hyds"
    return (
        kind == "duration" and (len(text) > 1 or text in letters) and bool(timed_unit(kind, text))
    )
