"""The key that a user probably meant. A suggestion never turns the meaning around."""

import difflib
import re
from collections.abc import Iterable

_OTHER_NAMES = {
    "failure_probability": "unavailability unreliability pfd pfdavg pof probability q",
    "reliability": "availability success_probability",
    "failure_rate": "lambda λ rate frequency failure_frequency hazard_rate",
    "mttf": "failure_time time_to_failure mean_time_to_failure mean_life uptime",
    "lifetime": "life",
    "repair_rate": "mu μ",
    "mttr": "mdt mrt downtime mean_downtime mean_time_to_repair time_to_repair",
    "sd": "sigma std stdev stddev std_dev standard_deviation",
    "location": "threshold offset shift",
    "count": "quantity qty number",
    "modes": "failure_modes failure_mode capacity_ratio",
    "capacity_ratio": "ratio derating derate",
    "label": "description",
}
_MEANT = {name: key for key, names in _OTHER_NAMES.items() for name in names.split()}

# Pairs of things that a near spelling must not be allowed to swap.
_OPPOSITES = (
    ("fail|mttf|mtbf|life|wear", "repair|mttr|restor"),
    ("fail|unavail|unreliab|down", "(?<!un)reliab|(?<!un)avail|success|surviv"),
    ("rate|freq|per_", "time|mtt|mtb|hour|day|year|duration|interval|prob"),
    ("max|most", "min|least"),
    ("input|inlet", "output|outlet"),
    ("^from", "^to"),
)


def likely_key(name: str, known: Iterable[str]) -> str | None:
    """Return the known key that ``name`` is another word for, or a misspelling of."""
    keys, word = list(known), re.sub(r"[\s-]+", "_", name.strip().lower())[:100]
    if word in keys:
        return word
    if word in _MEANT:
        return _MEANT[word] if _MEANT[word] in keys else None
    close = difflib.get_close_matches(word, keys, n=3, cutoff=0.7)
    return next((key for key in close if not _are_opposed(word, key)), None)


def _are_opposed(word: str, key: str) -> bool:
    def only(pattern: str, other: str, text: str) -> bool:
        return bool(re.search(pattern, text)) and not re.search(other, text)

    pairs = (*_OPPOSITES, *(pair[::-1] for pair in _OPPOSITES))
    return any(only(one, other, word) and only(other, one, key) for one, other in pairs)
