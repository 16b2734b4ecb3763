"""HTML in which every plain string is escaped, so that a user's words stay text."""

from collections.abc import Iterable
from html import escape


class Html(str):
    """A string that is markup already."""


def join(*parts: str) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, *content: str, **attributes: str) -> Html:
    """An element. Write `class_` for the attribute `class`."""
    written = "".join(f' {key.rstrip("_")}="{escape(text)}"' for key, text in attributes.items())
    if name == "img":
        return Html(f"<img{written}>")
    return Html(f"<{name}{written}>{join(*content)}</{name}>")


def word(text: str) -> Html:
    """Isolated, so that a right-to-left word does not reorder the sentence around it."""
    return tag("bdi", text, class_="word")


def listed(parts: Iterable[str]) -> Html:
    return Html(", ".join(join(part) for part in parts))


def table(titles: Iterable[str], rows: Iterable[Iterable[str]]) -> Html:
    head = tag("tr", *(tag("th", title) for title in titles))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", tag("thead", head), tag("tbody", *body)), class_="scroll")


def folded(summary: str, *content: str) -> Html:
    return tag("details", tag("summary", summary), *content)
