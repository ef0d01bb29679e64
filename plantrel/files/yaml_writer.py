"""Write plant data as YAML that reads like a hand-written file: one asset to a line."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_WIDTH = 100
_PLAIN = re.compile(r"(\w|-\d|\.\d)([\w./()%+ -]*[\w./()%+-])?")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028\u2029\ufeff\ufffe\uffff]")
_BLOCK_KEYS = ("process", "hazards", "candidates")


def dump_yaml(data: Mapping[str, Any], comment: str = "") -> str:
    """Return ``data`` as YAML, below a comment."""
    lines = [f"# {_UNPRINTABLE.sub(' ', line)}" for line in comment.splitlines()]
    for key, value in data.items():
        entry = list(_entry(key, value, 0, block=key != "units"))
        if lines and lines[-1] and len(entry) > 1:
            lines.append("")
        lines += [*entry, ""] if len(entry) > 1 else entry
    return "\n".join(lines).rstrip("\n") + "\n"


def _entry(key: str, value: Any, depth: int, *, block: bool) -> Iterator[str]:
    indent = "  " * depth
    line = f"{indent}{_flow(key)}: {_flow(value)}"
    items = (
        value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ()
    )
    nested = any(isinstance(item, Mapping) for item in items)
    if isinstance(value, Mapping) and value and (block or nested or len(line) > _WIDTH):
        yield f"{indent}{_flow(key)}:"
        for inner_key, inner in value.items():
            yield from _entry(inner_key, inner, depth + 1, block=key in _BLOCK_KEYS)
    elif isinstance(value, list) and (nested or len(line) > _WIDTH):
        yield f"{indent}{_flow(key)}:"
        yield from (f"{indent}  - {_flow(item)}" for item in value)
    else:
        yield line


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(k)}: {_flow(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if value is None:
        return "{}"
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if _PLAIN.fullmatch(text):
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", quoted)
