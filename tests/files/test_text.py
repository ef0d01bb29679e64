"""Bytes that are no text."""

import pytest

from plantrel.errors import InputError
from plantrel.files.text import decode


@pytest.mark.parametrize(
    ("content", "place", "byte"),
    [
        ("name: Süd".encode() + b"\xeb", (1, 10), "0xEB"),
        ("\ufeffa: 1\rb: ü".encode() + b"\xff", (2, 5), "0xFF"),
        (b"a: 1\r\nb: \x81", (2, 4), "0x81"),
    ],
)
def test_a_stray_byte_is_named_where_it_stands(content, place, byte):
    with pytest.raises(InputError) as caught:
        decode(content, "p.yaml")
    (problem,) = caught.value.problems
    assert ((problem.line, problem.column), byte in problem.message) == (place, True)
