"""A page is built as a tree, never from strings, so that no name can become markup."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from vrpb.reports.style import printable

Content = Element | str | None


def tag(name: str, /, *content: Content, **attributes: object) -> Element:
    """`tag("p.note", "text", data_route=3)`: classes follow dots; None is left out."""
    kind, *classes = name.split(".")
    element = Element(kind)
    if any(classes):
        element.set("class", " ".join(filter(None, classes)))
    for key, value in attributes.items():
        if value is not None:
            lines = str(value).split("\n")
            element.set(key.replace("_", "-"), "\n".join(map(printable, lines)))
    for part in content:
        if isinstance(part, Element):
            element.append(part)
        elif part and len(element):
            element[-1].tail = (element[-1].tail or "") + printable(part)
        elif part:
            element.text = (element.text or "") + printable(part)
    return element


def table(name: str, headings: Sequence[str], rows: Iterable[Element]) -> Element:
    head = tag("thead", tag("tr", *(tag("th", heading, scope="col") for heading in headings)))
    return tag(f"table.{name}", head, tag("tbody", *rows))


def row(cells: Iterable[Content], faulty: bool = False, **attributes: object) -> Element:
    return tag(flagged("tr", faulty), *(tag("td", cell) for cell in cells), **attributes)


def swatch(colour: str) -> Element:
    return tag("span.swatch", style=f"background:{colour}")


def flagged(name: str, faulty: bool) -> str:
    return f"{name}.faulty" if faulty else name
