"""Build a plant from a fault tree in the Open-PSA Model Exchange Format."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from plantrel.errors import InputError, KeyPath, Problem, listing
from plantrel.files.document import Document, PlacedDict
from plantrel.files.open_psa.definitions import Definition, Definitions, label_of
from plantrel.files.open_psa.deviates import Deviate, rounded, text_of
from plantrel.files.open_psa.events import (
    FIRST_TEST,
    INTERVAL,
    PROBABILITY,
    REPAIR,
    Keys,
    failure_data,
)
from plantrel.files.open_psa.expressions import Amount, Expressions
from plantrel.files.open_psa.formulas import Gates, top_gate
from plantrel.files.open_psa.groups import factors_of
from plantrel.files.xml_reader import XmlElement
from plantrel.files.yaml_writer import dump_yaml
from plantrel.model.plant import Plant
from plantrel.plantfile.load import build_plant

_A_YEAR = 8760.0
_SECTIONS = ("types", "variables", "common_causes", "uncertainty")
_KIND_OF = {"failure_rate": "rate", "repair_rate": "rate", "scale": "time", "shape": "number"}
_JUST_BEFORE = 1e-7


class TreeImport:
    """Turns XML into plant data. A parameter becomes a type, and a deviate an uncertain value."""

    def __init__(
        self, roots: Sequence[XmlElement], top: str | None, name: str | None, hours: float | None
    ) -> None:
        self._definitions = known = Definitions(roots)
        first = top_gate(known, top)
        self._gates, self._origins = Gates(known, first), [roots[0]]
        groups = {each.group for each in self._gates.reached if each.group}
        needed = (e for e in known.all if e.group in groups and e not in self._gates.reached)
        events = [*(e for e in self._gates.reached if e.kind == "basic-event"), *needed]
        self._stated_time = hours
        self._expressions = Expressions(known, _A_YEAR if hours is None else hours)
        self._amounts = self._read(events)
        self._age = _mission_time(self._amounts.values()) if hours is None else hours
        self._failures = {
            event: failure_data(amount, self._age, is_in_group=event.group is not None)
            for event, amount in self._amounts.items()
        }

        self._sections = {section: PlacedDict() for section in _SECTIONS}
        self._uses = defaultdict[Deviate, dict[KeyPath, Amount]](dict)
        self._keys = {event: data.keys for event, data in self._failures.items()}
        for event, keys in self._keys.items():
            self._add_event(event, dict(keys))
        for group in (each for each in known.all if each in groups):
            self._add_group(group, [known.id(each) for each in known.all if each.group is group])
        self._drawn = {each for each, uses in self._uses.items() if self._add_uncertain(each, uses)}
        self._data = self._whole(first, name, [e for e in events if e not in self._gates.reached])

    def plant(self) -> Plant:
        try:
            return build_plant(Document(self._data["name"], self._data))
        except InputError as error:
            raise InputError(self.in_the_xml(error.problems)) from error

    def text(self) -> str:
        """Return the file of that plant."""
        return dump_yaml(self._data)

    def in_the_xml(self, problems: Iterable[Problem]) -> list[Problem]:
        """Move that plant's problems to the elements that they came from."""
        return [self._origins[p.line - 1].problem(p.code, p.message, p.severity) for p in problems]

    def notes(self) -> Iterator[str]:
        """Yield what was assumed or left out, and where a figure will not be the format's own."""
        known, failures = self._definitions, self._failures
        is_timed = any(amount.follows_mission for amount in self._amounts.values())
        if self._stated_time is None and ("mission_time" in self._data or is_timed):
            yield f"the mission time is taken as {text_of(self._age)} h; see --mission-time"
        if others := [f"<{e.tag}> {e.attributes.get('name', '')}" for e in known.passed_over]:
            yield (
                f"only the fault tree is taken, with its house events as they are defined; "
                f"event trees and the like are passed over: {listing(others, 3)}"
            )
        reached, kinds = {*self._gates.reached, *failures}, ("gate", "basic-event", "house-event")
        if left := self._names(e for e in known.all if e.kind in kinds and e not in reached):
            yield f"the top event does not depend on {left}, so they are left out"
        if converted := listing(sorted(self._expressions.converted), 5):
            yield (
                f"the units of {converted} were converted to hours, "
                "in which any time or rate without a unit is counted too"
            )
        if frozen := self._names(event for event, data in failures.items() if data.is_frozen):
            yield (
                f"{frozen} got a fixed `failure_probability`, since no rates give the format's "
                "figure; changing `mission_time` or a rate will not change it"
            )
        if rescaled := self._names(event for event, data in failures.items() if data.is_rescaled):
            yield (
                f"the data of {rescaled} were rescaled from their own times to the mission time, "
                "which keeps their probabilities and their uncertainty"
            )
        yield from self._notes_on_tests_and_groups()
        yield from self._notes_on_deviates()

    def _notes_on_tests_and_groups(self) -> Iterator[str]:
        by_rates = {e: d.keys for e, d in self._failures.items() if [*d.keys] != [PROBABILITY]}
        tested = {event: keys for event, keys in by_rates.items() if INTERVAL in keys}
        split = self._names(event for event in by_rates if event.group)
        if tested:
            # The format looks just before a test that falls on the mission time, and we just after.
            is_on_a_test = any(_is_tested_at(keys, self._age) for keys in tested.values())
            moment = rounded(self._age * (1 - _JUST_BEFORE)) if is_on_a_test else self._age
            yield (
                f"`reliability` gives the mean between the tests of {self._names(tested)} "
                f"(PFDavg); `availability --time {text_of(moment)}` gives the figure at the "
                f"mission time{', but for the split of the common causes' if split else ''}"
            )
        if split:
            yield (
                f"wherever the rates of {split} are followed, common causes split the rate, and "
                "the format splits the probability; unless that is small, the result here is higher"
            )

    def _notes_on_deviates(self) -> Iterator[str]:
        if lost := self._names(filter(self._has_lost_a_deviate, self._keys)):
            yield (
                f"a plant file cannot hold the deviates of {lost} as they are used, so those count "
                "by their means, and `uncertainty` will leave out their spread"
            )
        if any(each.element.tag == "normal-deviate" for each in self._drawn):
            yield (
                "each normal deviate became a gamma distribution with the same mean and standard "
                "deviation, which is never negative"
            )

    def _has_lost_a_deviate(self, owner: Definition) -> bool:
        """Return whether an event or a group uses a deviate in a way that is not drawn."""
        keys = self._keys[owner]
        drawn = [
            each for key, each in keys.items() if _is_drawn(key) and each.deviate in self._drawn
        ]
        whole = self._amounts.get(owner)
        parts = keys.values() if whole is None else whole.law[1] if whole.law else [whole]
        return sum(len(each.draws) for each in parts) > len(drawn)

    def _names(self, definitions: Iterable[Definition]) -> str:
        return listing(map(self._definitions.id, definitions), 5)

    def _read(self, events: Sequence[Definition]) -> dict[Definition, Amount]:
        found, problems = {}, list[Problem]()
        for event in events:
            try:
                if event.body is None:
                    message = f"{event.name} has no probability; give it one"
                    raise (event.group or event).element.error("missing-value", message)
                found[event] = self._expressions.amount(event.body, event.group or event)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        return found

    def _add_event(self, event: Definition, keys: Keys) -> None:
        name, first = self._definitions.id(event), next(iter(keys))
        entry = {"label": event.label} if event.label not in ("", name) else dict[str, Any]()
        if not self._failures[event].is_rescaled and (
            kind := self._type_for(first, keys[first], event.element)
        ):
            entry["type"] = kind
            del keys[first]
        self._add("variables", name, entry, keys, event.element)

    def _type_for(self, key: tuple[str, ...], amount: Amount, origin: XmlElement) -> str | None:
        """Return the type that stands for a parameter, unless that serves in another way."""
        if amount.parameter is None or len(key) > 1:
            return None
        if amount.parameter not in self._sections["types"]:
            self._add("types", amount.parameter, {}, {key: amount}, origin)
        is_alike = self._sections["types"][amount.parameter] == {key[0]: text_of(amount.value)}
        return amount.parameter if is_alike else None

    def _add_group(self, group: Definition, members: list[str]) -> None:
        self._keys[group] = factors = factors_of(self._expressions, group, len(members))
        name = self._definitions.id(group)
        self._add("common_causes", name, {"members": members}, factors, group.element)

    def _add(
        self, section: str, name: str, entry: dict[str, Any], keys: Keys, origin: XmlElement
    ) -> None:
        for (key, *within), amount in keys.items():
            text = text_of(amount.value)
            if not within:
                entry[key] = text
            elif within[0].isdecimal():
                entry.setdefault(key, []).append(text)
            else:
                entry.setdefault(key, {})[within[0]] = text
            if amount.deviate and _is_drawn((key,)):
                self._uses[amount.deviate][(section, name, key, *within)] = amount
        self._place(self._sections[section], name, entry, origin)

    def _add_uncertain(self, deviate: Deviate, uses: Mapping[KeyPath, Amount]) -> bool:
        """Add the entry for all the uses of a deviate, if one entry can stand for them."""
        kinds = {_KIND_OF.get(str(path[-1]), "probability") for path in uses}
        leaders = list(uses)
        if deviate.kind == "beta":  # which, unlike the others, has no multiples of its own kind
            leaders = [path for path, each in uses.items() if each.value == rounded(deviate.mean)]
        if len(kinds) > 1 or not leaders or (deviate.kind == "beta" and kinds != {"probability"}):
            return False
        first, *others = (".".join(map(str, p)) for p in dict.fromkeys([leaders[0], *uses]))
        entry = deviate.distribution(uses[leaders[0]].value) | ({"also": others} if others else {})
        self._place(self._sections["uncertainty"], first, entry, deviate.element)
        return True

    def _place(self, section: PlacedDict, name: str, entry: Any, origin: XmlElement) -> None:
        """Add an entry, whose line is the number of its origin."""
        self._origins.append(origin)
        section[name], place = entry, (len(self._origins), 1)
        section.places[name] = place, place

    def _whole(self, top: Definition, name: str | None, idle: Sequence[Definition]) -> PlacedDict:
        gates, tree, data = PlacedDict(), PlacedDict(), PlacedDict()
        for gate, (entry, origin) in self._gates.entries.items():
            self._place(gates, gate, entry, origin)
        holders = (each for each in self._definitions.trees if each["name"] in top.scope[:1])
        own_name = next((label_of(each) or each["name"] for each in holders), top.name)
        tree.update(top=self._definitions.id(top), gates=gates)
        data.update(format="1", name=own_name if name is None else name)
        if any([*each.keys] != [PROBABILITY] for each in self._failures.values()):
            data["units"] = {"time": "h"}
        if any(_needs_a_mission(each.keys) for each in self._failures.values()):
            data["mission_time"] = text_of(self._age)
        data.update(fault_tree=tree, **{key: each for key, each in self._sections.items() if each})
        if idle:  # they stay for the size of their groups
            data["ignore_warnings"] = [f"unused-variable:{self._definitions.id(e)}" for e in idle]
        for holder in (tree, data):
            holder.places = dict.fromkeys(holder, ((1, 1), (1, 1)))
        return data


def _mission_time(events: Collection[Amount]) -> float:
    """Return the time of its own that every law has, if they agree, and else a year."""
    laws = [each.law for each in events if each.law]
    times = {arguments[-1].value for _, arguments in laws}
    if any(each.follows_mission for each in events) or any(n == "periodic-test" for n, _ in laws):
        return _A_YEAR
    return times.pop() if len(times) == 1 and all(times) else _A_YEAR


def _needs_a_mission(keys: Keys) -> bool:
    return [*keys] != [PROBABILITY] and REPAIR not in keys and INTERVAL not in keys


def _is_drawn(key: tuple[str, ...]) -> bool:
    """Return whether a plant file lets the value of this key be uncertain."""
    return key not in (INTERVAL, FIRST_TEST)


def _is_tested_at(keys: Keys, time: float) -> bool:
    tests = (time - keys.get(FIRST_TEST, keys[INTERVAL]).value) / keys[INTERVAL].value
    return tests >= 0 and math.isclose(tests, round(tests))
