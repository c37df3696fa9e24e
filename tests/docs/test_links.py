import re

import pytest

from tests.support.generated import DOCS, anchor

README = DOCS.parent / "README.md"
PAGES = sorted(DOCS.glob("*.md"))


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_to_headings_find_them(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8"))
    for name, wanted in links:
        text = (page.parent / (name or page.name)).read_text(encoding="utf-8")
        assert wanted in map(anchor, re.findall(r"(?m)^#+ (.*)", text)), f"{name}#{wanted}"


def test_the_readme_lists_every_page():
    readme = README.read_text(encoding="utf-8")
    assert [page.name for page in PAGES if f"docs/{page.name}" not in readme] == []
