"""The format's random deviates, as the distributions of a plant file."""

import math
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

from plantrel.files.xml_reader import XmlElement

DEVIATES = (
    *(f"{kind}-deviate" for kind in ("uniform", "normal", "lognormal", "gamma", "beta")),
    "histogram",
)
_USUAL_LEVEL = 0.95


@dataclass(frozen=True)
class Deviate:
    """One element, all of whose uses share each draw."""

    element: XmlElement
    mean: float = field(compare=False)
    kind: str | None = field(default=None, compare=False)
    """The key of its distribution, if a plant file has one for it."""
    spread: dict[str, float] = field(default_factory=dict, compare=False)

    def distribution(self, mean: float) -> dict[str, Any]:
        """Return its entry of `uncertainty`, for a multiple of it that has this mean."""
        if self.kind == "uniform":
            ends = sorted(rounded(end * mean / self.mean) for end in self.spread.values())
            return {"uniform": [*map(text_of, ends)]}
        return {str(self.kind): {key: text_of(each) for key, each in self.spread.items()}}


def rounded(number: float) -> float:
    return float(f"{number:.15g}")


def text_of(number: float) -> str:
    """Return the shortest text that is read as the same number."""
    return repr(number).removesuffix(".0").replace("e-0", "e-")


def deviate_of(element: XmlElement, numbers: list[float]) -> Deviate:
    """Return a deviate, or raise `ValueError`. A normal one becomes a gamma of the same spread."""
    match element.tag.removesuffix("-deviate"), numbers:
        case "uniform", [low, high] if low <= high:
            return Deviate(element, (low + high) / 2, "uniform", {"low": low, "high": high})
        case "normal", [mean, sigma] if 0 < 3 * sigma <= abs(mean):
            return Deviate(element, mean, "gamma", {"shape": rounded((mean / sigma) ** 2)})
        case "normal", [mean, sigma] if sigma >= 0:
            return Deviate(element, mean)
        case "gamma", [shape, scale] if min(shape, scale) > 0:
            return Deviate(element, shape * scale, "gamma", {"shape": shape})
        case "beta", [alpha, beta] if min(alpha, beta) > 0:
            return Deviate(element, alpha / (alpha + beta), "beta", {"alpha": alpha, "beta": beta})
        case "lognormal", [mu, sigma] if sigma >= 0:
            return Deviate(element, math.exp(mu + sigma**2 / 2), "lognormal", {"sigma": sigma})
        case "lognormal", [mean, factor, level] if factor >= 1 and level == _USUAL_LEVEL:
            return Deviate(element, mean, "lognormal", {"error_factor": factor})
        case "lognormal", [mean, factor, level] if factor >= 1 and level > 0.5:
            sigma = math.log(factor) / NormalDist().inv_cdf(level)
            return Deviate(element, mean, "lognormal", {"sigma": sigma})
        case "histogram", [lowest, *bins] if bins and min(weights := bins[1::2]) >= 0:
            spans = zip([lowest, *bins[:-2:2]], bins[::2], weights, strict=True)
            total = sum((low + high) / 2 * weight for low, high, weight in spans)
            return Deviate(element, total / sum(weights))
    raise ValueError
