"""Every relative link leads to a file and a heading, and the site's menu has every page."""

import re

import pytest

from tests.test_docs import BLOCK, PAGES, ROOT

DOCS = ROOT / "docs"
LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    found = LINK.findall(prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_another_page_links_to_every_page():
    linked = {target for page in PAGES for target, _ in links(page) if target != page}
    assert [page for page in PAGES[1:] if page.resolve() not in linked] == []


def test_the_menu_of_the_site_has_every_page_once():
    menu = (ROOT / "mkdocs.yml").read_text(encoding="utf-8").partition("\nnav:")[2]
    pages = [page.relative_to(DOCS).as_posix() for page in PAGES[1:]]
    assert sorted(re.findall(r"\S+\.md", menu)) == sorted(pages)


def test_the_manual_links_to_nothing_outside_it():
    """The site is built from `docs` alone."""
    targets = {target for page in PAGES[1:] for target, _ in links(page)}
    assert [target for target in targets if not target.is_relative_to(DOCS.resolve())] == []
