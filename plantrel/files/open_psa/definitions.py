"""All that some Open-PSA files define, and what each name in them refers to."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from plantrel.errors import InputError, Problem, suggestion
from plantrel.files.xml_reader import XmlElement

REFERENCES = ("event", "gate", "basic-event", "house-event")
ROOTS = ("opsa-mef", "open-psa")

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_KINDS = ("gate", "basic-event", "house-event", "parameter", "CCF-group")
_PASSED_OVER = ("event-tree", "initiating-event", "rule", "extern-library", "extern-function")
_DESCRIPTIONS = ("label", "attributes")


@dataclass(frozen=True, eq=False)
class Definition:
    """A gate, an event, a parameter or a common-cause group."""

    kind: str
    name: str
    element: XmlElement
    scope: tuple[str, ...]
    """The fault tree and the components that hold it."""
    group: "Definition | None" = None
    """The common-cause group that defines it, by listing it as a member."""

    @property
    def label(self) -> str:
        return label_of(self.element)

    @property
    def body(self) -> XmlElement | None:
        """Its formula or expression. That of a group holds for each member."""
        found = contents(self.element)
        if self.group:
            found = _within(self.group.element, "distribution")
        if len(found) > 1:
            raise found[1].error("conflict", f"{self.name} is defined twice over; remove one")
        return found[0] if found else None


def contents(element: XmlElement) -> list[XmlElement]:
    """Return the children that mean something to the model."""
    return [child for child in element.children if child.tag not in _DESCRIPTIONS]


def _within(element: XmlElement, tag: str) -> list[XmlElement]:
    return [each for child in element.children if child.tag == tag for each in contents(child)]


def label_of(element: XmlElement) -> str:
    return " ".join(" ".join(c.text for c in element.children if c.tag == "label").split())


class Definitions:
    """A private name is known within its container, and elsewhere as `tree.name`."""

    def __init__(self, roots: Iterable[XmlElement]) -> None:
        self.all = list[Definition]()
        self.trees = list[XmlElement]()
        self.passed_over = list[XmlElement]()
        """Event trees, and all else that leaves the fault trees as they are."""
        self._known, self._problems = dict[tuple[str, str], Definition](), list[Problem]()
        for root in roots:
            if root.tag not in ROOTS:
                raise root.error("wrong-type", f"<{root.tag}> is no <opsa-mef>; check the file")
            self._gather(root, (), "public")
        if self._problems:
            raise InputError(self._problems)

    def find(self, reference: XmlElement, scope: tuple[str, ...]) -> Definition:
        """Return what a reference to an event or a parameter means."""
        name, kind = reference["name"], reference.attributes.get("type", reference.tag)
        space = _name_space(reference.tag)
        paths = [".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1)]
        found = next(filter(None, (self._known.get((space, path)) for path in paths)), None)
        if found is None:
            known = [each.name for each in self.all if kind in ("event", each.kind)]
            remedy = "add the file that does" + (f", or {suggestion(name, known)}" if known else "")
            remedy = "it is private, so give its path" if name in known else remedy
            raise reference.error("unknown-id", f"no file here defines the {kind} {name}; {remedy}")
        if kind not in ("event", found.kind):
            raise reference.error("wrong-type", f"{name} is a {found.kind}; correct this <{kind}>")
        return found

    def id(self, definition: Definition) -> str:
        """Return its name, with its path if something else has that name too."""
        is_alone = self._uses[definition.kind == "parameter", definition.name] == 1
        path = (*(definition.scope or [definition.kind]), definition.name)
        return definition.name if is_alone else ".".join(path)

    def of_kind(self, kind: str) -> Iterator[Definition]:
        return (each for each in self.all if each.kind == kind)

    @cached_property
    def _uses(self) -> Counter[tuple[bool, str]]:
        return Counter((each.kind == "parameter", each.name) for each in self.all)

    def _gather(self, container: XmlElement, scope: tuple[str, ...], role: str) -> None:
        for element in contents(container):
            kind = element.tag.removeprefix("define-")
            own_role = element.attributes.get("role", role)
            if kind == "fault-tree":
                self.trees.append(element)
            if element.tag in _CONTAINERS:
                within = scope if kind == "model-data" else (*scope, element["name"])
                self._gather(element, within, own_role)
            elif kind in _KINDS and kind != element.tag:
                self._add(definition := Definition(kind, element["name"], element, scope), own_role)
                for member in _within(element, "members"):
                    event = Definition("basic-event", member["name"], member, scope, definition)
                    self._add(event, own_role)
            elif kind in _PASSED_OVER:
                self.passed_over.append(element)
            else:
                named = f"<{element.tag}> {element.attributes.get('name', '')}".strip()
                message = f"{named} is beyond a plain fault tree; remove it"
                self._problems.append(element.problem("unsupported", message))

    def _add(self, definition: Definition, role: str) -> None:
        self.all.append(definition)
        names = {".".join((*definition.scope, definition.name))}
        for name in names | ({definition.name} if role != "private" else set()):
            first = self._known.setdefault((_name_space(definition.kind), name), definition)
            if first is not definition:
                place = f"{first.element.file}:{first.element.line}"
                message = f"{definition.name} is already defined at {place}; remove or rename one"
                self._problems.append(definition.element.problem("duplicate-id", message))


def _name_space(kind: str) -> str:
    return "event" if kind in REFERENCES else kind
