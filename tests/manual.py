"""Reads the manual's pages, and the words on screen."""

import re

from homeassistant.util.yaml import parse_yaml

from .checks import ROOT

DOCS = ROOT / "docs"


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def rows(page, heading, section=None):
    """Yield each row of the tables that have this column, as cells by heading."""
    text = prose(page)
    if section:
        text = text.partition(f"\n## {section}\n")[2].partition("\n## ")[0]
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        headings, _, *body = (
            [cell.strip() for cell in line[1:-1].split("|")]
            for line in table.splitlines()
        )
        if heading in headings:
            yield from (dict(zip(headings, cells, strict=True)) for cells in body)


def examples(name):
    text = (DOCS / name).read_text("utf-8")
    return [parse_yaml(x) for x in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)]


def flattened(words, path=()):
    """Return each text of a translation by its path of keys."""
    if isinstance(words, str):
        return {path: words}
    return {
        found: text
        for key, inner in words.items()
        for found, text in flattened(inner, (*path, key)).items()
    }
