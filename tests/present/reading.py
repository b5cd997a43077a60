"""An HTML page as a reader sees it."""

from collections import Counter
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.rows, self.sections = Counter(), [], [], []
        self._open, self._parts, self._code = [], [], ""
        self.feed(source)
        self.commands = list(filter(None, self._code.splitlines()))
        self.text = " ".join("".join(self._parts).split())

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags[tag] += 1
        self.links += [
            attributes[name] for name in ("href", "src") if attributes.get(name, "data:")[:5] != "data:"
        ]
        self._open.append(tag)
        if tag == "section":
            self.sections.append(attributes["id"])
        elif tag == "pre":
            self._code += "\n"
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
        elif tag in ("small", "b"):
            self._parts.append(" ")

    def handle_endtag(self, tag):
        while self._open.pop() != tag:
            pass

    def handle_data(self, data):
        if "style" not in self._open:
            self._parts.append(data)
        if {"td", "th"} & set(self._open):
            self.rows[-1][-1] += data
        if "pre" in self._open:
            self._code += data
