"""The manual's pages as HTML, with their headings and their words. The README's Manual table gives the order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token

from luxledger._about import shipped

_MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
_AROUND = 45
"""Letters shown before a word that was found."""
# Qt's rich text gives room around a background only to table cells.
_REWRITES = {
    "<table>": '<table class="grid" width="100%" cellspacing="0" cellpadding="5">',
    "<pre>": '<table class="code" width="100%" cellspacing="0" cellpadding="8"><tr><td><pre>',
    "\n</code></pre>": "</code></pre></td></tr></table>",
    "<th>": '<th align="left">',
}


@dataclass(frozen=True)
class Section:
    anchor: str
    heading: str
    level: int
    text: str


@dataclass(frozen=True)
class Page:
    path: Path
    html: str
    sections: tuple[Section, ...]
    links: tuple[str, ...]
    pictures: tuple[str, ...]

    @property
    def title(self) -> str:
        return next((section.heading for section in self.sections if section.heading), self.path.stem)

    def target(self, link: str) -> tuple[Path, str]:
        """Return the file and the anchor that one of the page's own relative links means."""
        name, _, anchor = link.partition("#")
        return ((self.path.parent / unquote(name)).resolve() if name else self.path), unquote(anchor)


@dataclass(frozen=True)
class Hit:
    page: Page
    section: Section
    excerpt: str


def manual(folder: Path | None = None) -> list[Page]:
    """Return the pages in the README's order, and after them any that it does not list."""
    folder = (folder or shipped("docs")).resolve()
    readme = folder.parent / "README.md"
    text = readme.read_text(encoding="utf-8") if readme.is_file() else ""
    table = text.partition("\n## Manual")[2].partition("\n## ")[0]
    listed = [folder / name for name in re.findall(r"^\|\s*\[.*?\]\(docs/([^)#]+\.md)", table, re.MULTILINE)]
    return [read_page(p) for p in dict.fromkeys([*listed, *sorted(folder.rglob("*.md"))]) if p.is_file()]


def read_page(path: Path) -> Page:
    tokens = _MARKDOWN.parse(path.read_text(encoding="utf-8-sig", errors="replace"))
    heads: list[tuple[str, str, int]] = [("", "", 1)]
    texts: list[list[str]] = [[]]
    for place, token in enumerate(tokens):
        if place and tokens[place - 1].type == "heading_open":
            anchor = _anchor(_words(token), [head[0] for head in heads])
            heads.append((anchor, _words(token), int(tokens[place - 1].tag[1])))
            texts.append([])
            mark = Token("html_inline", "", 0, content=f'<a name="{anchor}"></a>')
            token.children = [mark, *(token.children or [])]
        elif token.type in ("inline", "fence", "code_block"):
            texts[-1].append(_words(token))
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    for old, new in _REWRITES.items():
        html = html.replace(old, new)
    sections = tuple(
        Section(*head, " ".join(" ".join(text).split()))
        for head, text in zip(heads, texts, strict=True)
        if head[1] or text
    )
    return Page(path, html, sections, tuple(_addresses(tokens, "href")), tuple(_addresses(tokens, "src")))


def search(pages: Sequence[Page], query: str) -> list[Hit]:
    """Return the sections that have every word; first those with them in the heading, then as a phrase."""
    words, ranked = query.lower().split(), []
    for page in pages if words else ():
        for section in page.sections:
            heading, text = section.heading.lower(), section.text.lower()
            if all(word in heading or word in text for word in words):
                phrase = text.find(" ".join(words))
                start = phrase if phrase >= 0 else max(text.find(word) for word in words)
                rank = (not all(word in heading for word in words), phrase < 0)
                ranked.append((rank, Hit(page, section, _excerpt(section.text, start))))
    return [hit for _, hit in sorted(ranked, key=lambda pair: pair[0])]


def _excerpt(text: str, place: int) -> str:
    start = text.rfind(" ", 0, max(0, place - _AROUND)) + 1
    end = text.find(" ", start + 2 * _AROUND)
    return "…" * bool(start) + (text[start:] if end < 0 else f"{text[start:end]}…")


def _words(token: Token) -> str:
    if token.children is None:
        return token.content
    return "".join(
        " " if child.type.endswith("break") else child.content
        for child in token.children
        if child.type not in ("image", "html_inline")
    )


def _anchor(heading: str, taken: Sequence[str]) -> str:
    """Name it as GitHub does, so that one link works there and here."""
    anchor = stem = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
    count = 0
    while anchor in taken:
        count += 1
        anchor = f"{stem}-{count}"
    return anchor


def _addresses(tokens: Sequence[Token], key: str) -> Iterator[str]:
    return (str(child.attrs[key]) for token in tokens for child in token.children or () if key in child.attrs)
