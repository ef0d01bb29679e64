"""Write plant data as YAML that reads like a hand-written file: one asset to a line."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_WIDTH = 100
_PLAIN = re.compile(r"(\w|-\d|\.\d)([\w./()%+ -]*[\w./()%+-])?")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028\u2029\ufeff\ufffe\uffff]")
_BLOCK_KEYS = ("process", "fault_tree", "hazards", "candidates")


def dump_yaml(data: Mapping[str, Any], comment: str = "") -> str:
    """Return ``data`` as YAML, below a comment."""
    lines = comment_lines(comment)
    for key, value in data.items():
        entry = section_lines(key, value)
        if lines and lines[-1] and len(entry) > 1:
            lines.append("")
        lines += [*entry, ""] if len(entry) > 1 else entry
    return "\n".join(lines).rstrip("\n") + "\n"


def comment_lines(comment: str) -> list[str]:
    """Return any text as lines that YAML ignores."""
    return [f"# {_UNPRINTABLE.sub(' ', line)}" for line in comment.splitlines()]


def section_lines(key: str, value: Any) -> list[str]:
    """Return the lines of an entry at the top level of a file."""
    return list(entry_lines(key, value, 0, block=key != "units"))


def entry_lines(key: str, value: Any, depth: int, *, block: bool) -> Iterator[str]:
    """Yield ``key: value``, indented by two spaces for each level of ``depth``.

    A value takes one line unless it is long or holds mappings. With ``block``, even a short mapping
    gets a line for each key.
    """
    indent = "  " * depth
    line = f"{indent}{flow_text(key)}: {flow_text(value)}"
    items = (
        value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ()
    )
    nested = any(isinstance(item, Mapping) for item in items) and not _is_compact(value)
    if isinstance(value, Mapping) and value and (block or nested or len(line) > _WIDTH):
        yield f"{indent}{flow_text(key)}:"
        for inner_key, inner in value.items():
            yield from entry_lines(inner_key, inner, depth + 1, block=key in _BLOCK_KEYS)
    elif isinstance(value, list) and (nested or len(line) > _WIDTH):
        yield f"{indent}{flow_text(key)}:"
        yield from (f"{indent}  - {flow_text(item)}" for item in value)
    else:
        yield line


def _is_compact(value: Any) -> bool:
    """Whether it reads best on one line, as ``{gamma: {shape: 3}}`` and a short assembly do."""
    keys = list(value) if isinstance(value, Mapping) else []
    return keys in (["lognormal"], ["gamma"], ["beta"]) or "series" in keys or "parallel" in keys


def flow_text(value: Any) -> str:
    """Return a value on one line, as in ``{to: [a, b]}``, with quotes only where needed."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{flow_text(k)}: {flow_text(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow_text, value)) + "]"
    if value is None:
        return "{}"
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if _PLAIN.fullmatch(text):
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", quoted)
