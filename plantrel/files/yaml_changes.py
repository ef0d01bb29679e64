"""Which entries of a YAML collection stay, go or are new, for it to hold a wanted value."""

from collections import defaultdict
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import Any, TypeAlias

from plantrel.files.yaml_source import YamlEntry, YamlNode

NewEntry: TypeAlias = tuple[str | None, Any]
"""A key and its value. An item of a list has no key."""


@dataclass
class EntryChanges:
    """The entries of a collection that are not in ``kept`` are to be removed."""

    kept: dict[YamlEntry, Any] = field(default_factory=dict)
    """The entries that stay, each with the value that it must have."""
    added: dict[YamlEntry | None, list[NewEntry]] = field(default_factory=lambda: defaultdict(list))
    """New entries, by the kept entry that they follow. Those under ``None`` come first."""


def entry_changes(node: YamlNode, wanted: Any) -> EntryChanges:
    """Compare a mapping with a wanted mapping, or a list with a wanted list."""
    return _in_mapping(node, wanted) if isinstance(wanted, dict) else _in_list(node, wanted)


def _in_mapping(node: YamlNode, wanted: dict[str, Any]) -> EntryChanges:
    changes, inherited = EntryChanges(), dict[str, Any]()
    for entry in node.entries:
        # A merged key can be overridden but not removed. To lose one, the whole merge must go.
        if entry.merges and entry.merged().keys() <= wanted.keys():
            changes.kept[entry] = entry.node.value
            inherited = entry.merged() | inherited
    own = {entry.name: entry for entry in node.entries if not entry.merges}
    previous = node.entries[0] if node.entries[0] in changes.kept else None
    for key, value in wanted.items():
        if key in own:
            previous = own[key]
            changes.kept[previous] = value
        elif inherited.get(key) != value:
            changes.added[previous].append((key, value))
    return changes


def _in_list(node: YamlNode, wanted: list[Any]) -> EntryChanges:
    changes, previous = EntryChanges(), None
    matcher = SequenceMatcher(None, [*map(repr, node.value)], [*map(repr, wanted)])
    for _, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        # Within a stretch that differs, items pair off in order. The rest are removed or new.
        entries, values = node.entries[old_start:old_end], wanted[new_start:new_end]
        for previous, value in zip(entries, values, strict=False):
            changes.kept[previous] = value
        for value in values[len(entries) :]:
            changes.added[previous].append((None, value))
    return changes
