"""python -m tools.messages: print the errors and warnings that a language lacks, ready to fill in."""

import ast
import itertools
import json
import re
from collections.abc import Iterator

from urbanpv_core.i18n.messages import translations
from urbanpv_core.i18n.texts import LANGUAGES
from urbanpv_core.resources import PACKAGE, ROOT

#: Only operators, at a terminal, see these.
_ENGLISH_ONLY = ("cli", "server.py")


def messages() -> dict[str, str]:
    """Each English template in the source, with the file that it is in."""
    found = {}
    for path in sorted([*PACKAGE.rglob("*.py"), *(ROOT / "pages").rglob("*.py")]):
        if not set(path.relative_to(ROOT).parts) & set(_ENGLISH_ONLY):
            for template in _templates(ast.parse(path.read_text(encoding="utf-8"))):
                found[template] = str(path.relative_to(ROOT))
    return found


def _templates(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Call)
            and getattr(node.func, "id", "") in ("InputError", "notice")
            and node.args
        ):
            text, slots = node.args[0], itertools.count()
            pieces = text.values if isinstance(text, ast.JoinedStr) else [text]
            template = "".join(
                str(p.value) if isinstance(p, ast.Constant) else f"{{{next(slots)}}}" for p in pieces
            )
            if re.search(r"[A-Za-z]{2}", template):
                yield template


def missing(language: str) -> dict[str, str]:
    return {template: path for template, path in messages().items() if template not in translations(language)}


if __name__ == "__main__":
    for code in sorted(set(LANGUAGES) - {"en"}):
        for path, entries in itertools.groupby(missing(code).items(), key=lambda entry: entry[1]):
            print(f"\n# {code}: {path}")
            for template, _ in entries:
                print(json.dumps(template, ensure_ascii=False), '= ""')
