"""Element trees as text. Building documents as trees keeps users' text from being markup."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from plantrel.output.escape import printable


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    """Append an element. A trailing underscore is dropped from an attribute's name."""
    named = {name.removesuffix("_"): printable(value) for name, value in attributes.items()}
    element = ElementTree.SubElement(parent, tag, named)
    element.text = None if text is None else printable(text)
    return element


def xml_text(root: Element) -> str:
    """Return an indented XML document, in ASCII so that no encoding can spoil it."""
    ElementTree.indent(root)
    body = ElementTree.tostring(root, "us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
