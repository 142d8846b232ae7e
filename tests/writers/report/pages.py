"""Reports, and their text."""

import html
import re

from fepost.writers.provenance import settings_block
from fepost.writers.report import render


def report(result):
    return render(result, settings_block(result))


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<sup>", "^"))).split())


def part(page, name):
    """The markup of the section or the article with this id."""
    return re.search(rf'<(section|article) id="{name}".*?</\1>', page, re.DOTALL)[0]


def steps(page, hole):
    """A hole's working, by step."""
    rows = re.findall(r'<tr data-step="(.*?)">.*?</td><td>(.*?)</td></tr>', part(page, f"hole-{hole}"), re.DOTALL)
    return {name: text_of(markup) for name, markup in rows}
