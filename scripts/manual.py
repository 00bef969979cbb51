"""Build the manual as a site that needs no network: `python scripts/manual.py [FOLDER]`.

The pages keep the places that they have in the repository, so the same links work in both. The menu follows the
README's tables, and the reference for the library is made from the docstrings of the public names.
"""

import ast
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
WEB = Path("service", "transecta_service", "web")
SITE = WEB / "manual"
"""Where the service looks for the site."""

_FILES = ("docs/**/*.md", "docs/images/*", "transecta/notices/*.toml", "openapi.yaml", "LICENSE")
_PAGES = ("CHANGELOG.md", "CONTRIBUTING.md", "NOTICES.md")
_PROMISE = (
    "The page on the [library](../docs/library.md#library) has an example, and says what later versions will keep."
)
_BETWEEN_WORDS = r"""[\s\-_,:!=\[\])\\"`/]+|\((?!0\))|\.(?!\d)"""
"""Where the search divides a text. It leaves g(0) whole, since "g" and "0" alone are on nearly every page."""
_REFERENCE = {
    "docstring_section_style": "list",
    "docstring_style": "numpy",
    "filters": ["!^_"],
    "members_order": "source",
    "merge_init_into_class": True,
    "separate_signature": True,
    "show_bases": False,
    "show_labels": False,
    "show_root_full_path": False,
    "show_root_heading": True,
    "show_signature_annotations": True,
    "show_source": False,
}


def build(site: Path, python: Sequence[str] = (sys.executable,)) -> None:
    """Replace the folder `site` by the manual, as the interpreter `python` builds it. A broken link is an error."""
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary).resolve()
        pages = work / "pages"
        _gather(pages)
        menu = ["index.md", *_sections(), {"Reference for the library": _write_reference(pages)}]
        (work / "mkdocs.yml").write_text(json.dumps(_configuration(menu)), encoding="utf-8")
        command = [*python, "-m", "zensical", "build", "--strict", "--config-file", "mkdocs.yml"]
        subprocess.run(command, cwd=work, check=True, timeout=600)
        _search_reference_by_page(work / "site" / "search.json")
        shutil.rmtree(site, ignore_errors=True)
        # The page for "not found" has absolute addresses, which a proxy's prefix would break.
        shutil.copytree(work / "site", site, ignore=shutil.ignore_patterns("404.html", "sitemap.xml"))


def _gather(pages: Path) -> None:
    sources = {path.relative_to(ROOT): path for pattern in (*_FILES, *_PAGES) for path in ROOT.glob(pattern)}
    sources |= {Path("index.md"): ROOT / "README.md", Path("icon.svg"): ROOT / WEB / "static" / "icon.svg"}
    for name, source in sources.items():
        (pages / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, pages / name)
    for page in pages.rglob("*.md"):
        page.write_bytes(re.sub(rb"(\]\([./]*)README\.md", rb"\1index.md", page.read_bytes()))


def _sections() -> list[dict[str, list[str]]]:
    """Each heading under the README's "Manual", with the pages in the first column of its table; then validation."""
    manual = (ROOT / "README.md").read_text(encoding="utf-8").partition("\n## Manual\n")[2]
    sections = (section.partition("\n") for section in manual.split("\n### ")[1:])
    menu = {title: re.findall(r"^\| \[.*?\]\((.*?)\)", table, re.MULTILINE) for title, _, table in sections}
    methods = (Path(page) for pages in menu.values() for page in pages if page.startswith("docs/methods/"))
    studies = (f"docs/validation/{page.name}" for page in methods)
    menu["Validation"] = [page for page in studies if (ROOT / page).exists()]
    return [{title: pages} for title, pages in menu.items()]


def _write_reference(pages: Path) -> list[dict[str, str]]:
    """A page for each package that has `__all__`. The code is read, not imported: a build has no dependencies."""
    menu = []
    (pages / "reference").mkdir()
    for source in [ROOT / "transecta" / "__init__.py", *sorted(ROOT.glob("transecta/*/__init__.py"))]:
        tree, module = ast.parse(source.read_bytes()), ".".join(source.parent.relative_to(ROOT).parts)
        for statement in tree.body:
            if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "__all__":
                names = [f"::: {module}.{name}" for name in ast.literal_eval(statement.value)]
                text = "\n\n".join([f"# {module}", ast.get_docstring(tree) or "", _PROMISE, *names])
                (pages / "reference" / f"{module}.md").write_text(text, encoding="utf-8")
                menu.append({module: f"reference/{module}.md"})
    return menu


def _search_reference_by_page(index: Path) -> None:
    """A match in a title ranks first, so the library's names, such as `truncation`, would bury the guides."""
    search = json.loads(index.read_bytes())
    items: list[dict[str, Any]] = []
    for item in search["items"]:
        if item["location"].startswith("reference/") and item["level"] > 1:
            items[-1]["text"] += f" {item['text']}"
        else:
            items.append(item)
    index.write_text(json.dumps(search | {"items": items}), encoding="utf-8")


def _configuration(menu: list[Any]) -> dict[str, Any]:
    handler = {"paths": [str(ROOT)], "options": _REFERENCE}
    return {
        "site_name": "Transecta",
        "docs_dir": "pages",
        "site_dir": "site",
        "use_directory_urls": False,
        "nav": menu,
        "theme": {
            "font": False,  # The theme's fonts would come from another site.
            "logo": "icon.svg",
            "favicon": "icon.svg",
            "features": ["content.code.copy", "navigation.footer", "navigation.top", "search.highlight"],
            "palette": [
                {"media": "(prefers-color-scheme: light)", "scheme": "default"},
                {"media": "(prefers-color-scheme: dark)", "scheme": "slate"},
            ],
        },
        "markdown_extensions": [
            "tables",
            "pymdownx.highlight",
            "pymdownx.superfences",
            # Headings get the anchors that GitHub gives them.
            {"toc": {"permalink": True, "slugify": {"object": "pymdownx.slugs.slugify", "kwds": {"case": "lower"}}}},
        ],
        "plugins": [{"search": {"separator": _BETWEEN_WORDS}}, {"mkdocstrings": {"handlers": {"python": handler}}}],
    }


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / SITE)
