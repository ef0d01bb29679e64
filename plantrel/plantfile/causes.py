"""From a file's `common_causes` to the model's, and what they cannot take."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from plantrel.errors import KeyPath, Problem
from plantrel.files.document import Document
from plantrel.model.failure.chains import Chain
from plantrel.model.failure.combinations import (
    MOST_MEMBERS,
    causes_of,
    shares_by_alpha,
    shares_by_greek_letters,
)
from plantrel.model.failure.common_causes import CommonCause
from plantrel.model.failure.variables import ALL_OR_NOTHING, Variable
from plantrel.plantfile.names import Names
from plantrel.schema.dependence import CauseFactorsSpec
from plantrel.schema.groups import Group


class Causes:
    """A file's common causes. Each mode of the members or of their parts has its own."""

    def __init__(self, groups: Iterable[Group[CauseFactorsSpec]], names: Names) -> None:
        self.resolved: list[CommonCause] = []
        self.groups: dict[str, tuple[str, ...]] = {}
        """The causes that each group with modes or combinations stands for."""
        self._places: dict[tuple[str, str], KeyPath] = {}  # where each cause names each member
        self._faults: list[tuple[KeyPath, str]] = []
        for group in groups:
            name, path, members = group.name, group.path, defaultdict[str, list[str]](list)
            for index, written in enumerate(group.members):
                for member in names.each([written]):
                    for rest, failure in names.failures_by_path(member).items():
                        if failure not in members[name + rest]:
                            members[name + rest].append(failure)
                        self._places[name + rest, failure] = group.place_of(index)
            is_nested = any(each in names.assemblies for each in names.each(group.members))
            if name in members and len(members) > 1 and not is_nested:
                message = (
                    "only some of these have failure modes; name one mode of each, as in K/trip"
                )
                self._faults.append(((*path, "members"), message))
            causes = [
                c for whole, each in members.items() for c in self._causes(whole, each, group)
            ]
            self.resolved += causes
            if [cause.id for cause in causes] != [name]:
                self.groups[name] = tuple(cause.id for cause in causes)

    def _causes(
        self, name: str, members: list[str], group: Group[CauseFactorsSpec]
    ) -> list[CommonCause]:
        """Return the one cause of a beta factor, or else one for each combination."""
        path, spec = group.path, group.rules
        if spec.beta is not None:
            return [CommonCause(name, path, group.name, tuple(members), spec.beta)]
        key, factors = ("mgl", spec.mgl) if spec.alpha is None else ("alpha", spec.alpha)
        wanted = len(members) - (key == "mgl")
        if not 2 <= len(members) <= MOST_MEMBERS:
            message = f"`{key}` takes 2 to {MOST_MEMBERS} separate members; use `count`, or `beta`"
        elif factors is None or len(factors) != wanted:
            is_short = len(factors or ()) < wanted
            remedy = "end with 0 where none is known" if is_short else "remove the others"
            message = f"{len(members)} members need {wanted} factors; {remedy}"
        else:
            shares = (
                shares_by_greek_letters(factors)
                if spec.alpha is None
                else shares_by_alpha(factors, staggered=spec.staggered)
            )
            mode = name.removeprefix(group.name)  # which the members need not repeat
            causes = [
                CommonCause(
                    f"{name}[{'+'.join(m.removesuffix(mode) for m in some)}]",
                    path,
                    group.name,
                    some,
                    beta,
                    group=name,
                )
                for some, beta in causes_of(members, shares)
            ]
            self._places |= {(c.id, m): self._places[name, m] for c in causes for m in c.members}
            self.groups[name] = tuple(cause.id for cause in causes)
            return causes
        self._faults.append(((*path, key), message))
        return []

    def problems(self, document: Document, variables: Sequence[Variable]) -> Iterator[Problem]:
        """Yield the first objection to each cause."""
        for path, message in self._faults:
            yield document.problem(path, "common-cause", message)
        by_id, shares = {v.id: v for v in variables}, defaultdict[str, Fraction](Fraction)
        for cause in self.resolved:
            members = [by_id[name] for name in cause.members]
            for member in members:
                shares[member.id] += cause.beta
            for member in members:
                place = self._places[cause.id, member.id]
                if shares[member.id] > 1:
                    message = f"the betas of the groups that hold {member.id} exceed 1; lower them"
                    yield document.problem(place, "probability-sum", message)
                    break
                if objection := _objection(member, members):
                    yield document.problem(place, "common-cause", objection)
                    break


def _objection(member: Variable, members: Sequence[Variable]) -> str | None:
    is_plain = member.mode_of or member.ratios == ALL_OR_NOTHING
    if not is_plain or isinstance(member.unit_law, Chain):
        return f"{member.id} is not simply working or failed; model the cause with `needs`"
    if member.ratios != members[0].ratios:
        return f"{member.id} and {members[0].id} differ in `capacity_ratio`; group them apart"
    stated = (each for each in members if each.is_stated and not each.has_choices)
    if (
        member.is_stated
        and not member.has_choices
        and not _equally_likely(member, first := next(stated))
    ):
        return (
            f"{member.id} and {first.id} differ in failure probability; "
            "make them equal, or model the cause as a variable with `needs`"
        )
    return None


def _equally_likely(first: Variable, second: Variable) -> bool:
    if first.unit_interval or second.unit_interval:
        return first.unit_interval == second.unit_interval
    ours, theirs = first.model_probabilities[0][-1], second.model_probabilities[0][-1]
    return abs(ours - theirs) <= 1e-12 * max(ours, theirs)
