"""The HTML report is built as a tree, so that text cannot become markup."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

from ...formats.describe import printable


def add(parent: Element, tag: str, text: str | None = None, css: str = "", **attributes: str) -> Element:
    element = SubElement(parent, tag, {name.replace("_", "-"): printable(value) for name, value in attributes.items()})
    element.text = None if text is None else printable(text)
    if css:
        element.set("class", css)
    return element


def add_table(parent: Element, css: str, headings: Iterable[str]) -> Element:
    table = add(parent, "table", css=css)
    row = add(table, "tr")
    for heading in headings:
        add(row, "th", heading)
    return table


def add_list(parent: Element, lines: Iterable[str]) -> None:
    listing = add(parent, "ul", css="consequences")
    for line in lines:
        add(listing, "li", line)
