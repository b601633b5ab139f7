"""Site files: JSON with a format version, and whatever entries are set."""

import json
from pathlib import Path

from urbanpv_core.errors import InputError, error_context
from urbanpv_core.features.site.model import Site
from urbanpv_core.helpers.records import check_version
from urbanpv_core.io.text import decode, read_bytes

FORMAT_VERSION = 1


def site_to_json(site: Site) -> bytes:
    """A line an entry, however long a list is, and the same site always gives the same file."""
    document = {"format_version": FORMAT_VERSION} | site.model_dump(exclude_defaults=True)
    lines = (
        f' "{key}": {json.dumps(value, ensure_ascii=False, default=sorted)}'
        for key, value in document.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def site_from_json(content: bytes) -> Site:
    try:
        document = json.loads(decode(content))
    except json.JSONDecodeError as error:
        raise InputError.of("site.not_json", line=error.lineno) from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise InputError.of("site.not_a_site")
    check_version(document.pop("format_version", None), FORMAT_VERSION)
    return Site(**document)


def read_site(path: str | Path) -> Site:
    """A site that the app saved, or that a user wrote."""
    with error_context(path):
        return site_from_json(read_bytes(Path(path)))
