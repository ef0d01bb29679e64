"""Build a plant from a fault tree in the Open-PSA Model Exchange Format."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from plantrel.errors import InputError, Problem, listing
from plantrel.files.document import Document, PlacedDict
from plantrel.files.open_psa.definitions import Definition, Definitions, label_of
from plantrel.files.open_psa.events import FailureData, Keys, failure_data
from plantrel.files.open_psa.expressions import Amount, Expressions, text_of
from plantrel.files.open_psa.formulas import Gates, top_gate
from plantrel.files.open_psa.groups import distribution_of, factors_of
from plantrel.files.xml_reader import XmlElement
from plantrel.files.yaml_writer import dump_yaml
from plantrel.model.plant import Plant
from plantrel.plantfile.load import build_plant

_A_YEAR = 8760.0
_SECTIONS = ("types", "variables", "common_causes", "uncertainty")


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
        self._age = _A_YEAR if hours is None else hours
        self._failures = self._read(events)
        times = [data.time for data in self._failures.values() if data.time]
        if hours is None and len({t.value for t in times}) == 1 and not times[0].is_mission_time:
            self._age = times[0].value
            self._failures = self._read(events)

        self._sections = {section: PlacedDict() for section in _SECTIONS}
        self._paths = defaultdict[XmlElement, dict[str, Amount]](dict)
        self._overruled, self._rescaled = list[str](), list[str]()
        for event, data in self._failures.items():
            self._add_event(event, data)
        for group in (each for each in known.all if each in groups):
            self._add_group(group, [known.id(each) for each in known.all if each.group is group])
        self._add_uncertainty()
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
        if self._stated_time is None and ("mission_time" in self._data or self._overruled):
            yield f"the mission time is taken as {text_of(self._age)} h; see --mission-time"
        reached = {*self._gates.reached, *failures}
        kinds = "gate", "basic-event", "house-event"
        if left := [
            known.id(each) for each in known.all if each.kind in kinds and each not in reached
        ]:
            yield f"the top event does not depend on {listing(left, 5)}, so they are left out"
        if converted := sorted(self._expressions.converted):
            yield f"the units of {listing(converted, 5)} were converted to hours"
        if tested := [
            known.id(e) for e, data in failures.items() if ("test_interval",) in data.keys
        ]:
            yield (
                f"`reliability` gives the mean between the tests of {listing(tested, 5)} (PFDavg); "
                f"`availability --time {text_of(self._age)}` gives the figure at the mission time"
            )
        if self._overruled:
            yield (
                f"{listing(self._overruled, 5)} got a fixed `failure_probability`, since no rates "
                "give the format's figure; changing `mission_time` or a rate will not change it"
            )
        if self._rescaled:
            yield (
                f"the data of {listing(self._rescaled, 5)} were rescaled from their own times to "
                "the mission time, which keeps their probabilities and their uncertainty"
            )
        by_rates = (e for e, data in failures.items() if data.probability and data.is_uncertain)
        if split := [known.id(event) for event in by_rates if event.group]:
            yield (
                f"common causes split the uncertain rate of {listing(split, 5)}, where the format "
                "splits the probability; the results differ unless that probability is small"
            )

    def _read(self, events: Sequence[Definition]) -> dict[Definition, FailureData]:
        self._expressions = Expressions(self._definitions, self._age)
        found, problems = {}, list[Problem]()
        for event in events:
            try:
                body = distribution_of(event.group) if event.group else event.body
                if body is None:
                    message = f"{event.name} has no probability; give it one"
                    raise event.element.error("missing-value", message)
                owner = (event.group or event).name
                found[event] = failure_data(self._expressions, body, event.scope, owner, self._age)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(dict.fromkeys(problems))
        return found

    def _add_event(self, event: Definition, data: FailureData) -> None:
        name, keys = self._definitions.id(event), dict(data.keys)
        entry = {"label": event.label} if event.label not in ("", name) else dict[str, Any]()
        # The format splits a group's probability, where a plant file would split its rate.
        differs = data.needs_its_probability or (event.group and data.probability is not None)
        if data.is_uncertain and data.needs_its_probability:  # a fixed figure would hide the draws
            keys = self._over_the_mission(event, data)
        elif differs and not data.is_uncertain:
            keys["failure_probability",] = Amount(data.probability or 0.0)
            self._overruled.append(name)
        elif kind := self._type_for(*next(iter(keys.items())), event.element):
            entry["type"] = kind
            del keys[next(iter(keys))]
        self._add("variables", name, entry, keys, event.element)

    def _over_the_mission(self, event: Definition, data: FailureData) -> Keys:
        """Return the keys of an event that has a time of its own, rescaled to the mission time."""
        if not (data.is_only_timed and data.time and data.time.value and self._age):
            message = (
                f"{event.name} is uncertain, but no rates give its probability at the mission "
                "time; give it a plain probability with a deviate, or remove the deviate"
            )
            raise event.element.error("unsupported", message)
        self._rescaled.append(self._definitions.id(event))
        factors = {
            "failure_rate": data.time.value / self._age,
            "scale": self._age / data.time.value,
        }
        return {key: amount.times(factors.get(key[-1], 1)) for key, amount in data.keys.items()}

    def _type_for(self, key: tuple[str, ...], amount: Amount, origin: XmlElement) -> str | None:
        """Return the type that stands for a parameter, unless that serves as another key."""
        if amount.parameter is None or len(key) > 1:
            return None
        if amount.parameter not in self._sections["types"]:
            self._add("types", amount.parameter, {}, {key: amount}, origin)
        return amount.parameter if key[0] in self._sections["types"][amount.parameter] else None

    def _add_group(self, group: Definition, members: list[str]) -> None:
        factors = factors_of(self._expressions, group, len(members))
        self._add(
            "common_causes",
            self._definitions.id(group),
            {"members": members},
            factors,
            group.element,
        )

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
            if amount.deviate:
                self._paths[amount.deviate][".".join((section, name, key, *within))] = amount
        self._place(self._sections[section], name, entry, origin)

    def _add_uncertainty(self) -> None:
        for deviate, amounts in self._paths.items():
            first, *others = amounts
            entry = {**amounts[first].distribution, **({"also": others} if others else {})}
            self._place(self._sections["uncertainty"], first, entry, deviate)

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
        if any(("failure_probability",) not in each.keys for each in self._failures.values()):
            data["units"] = {"time": "h"}
        if any(each.time for each in self._failures.values()):
            data["mission_time"] = text_of(self._age)
        data.update(fault_tree=tree, **{key: each for key, each in self._sections.items() if each})
        if idle:  # they stay for the size of their groups
            data["ignore_warnings"] = [f"unused-variable:{self._definitions.id(e)}" for e in idle]
        for holder in (tree, data):
            holder.places = dict.fromkeys(holder, ((1, 1), (1, 1)))
        return data
