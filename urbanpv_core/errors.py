"""The one exception that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class InputError(ValueError):
    """Bad input. The message is one sentence for the user, naming the file or value and the cause."""


class DownloadError(InputError):
    """A service gave no usable answer."""


@contextmanager
def naming(path: str | PathLike[str]) -> Iterator[None]:
    """Put a file's name before any complaint about it, and word the system's own complaints likewise."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from error


def notice(text: str) -> str:
    """Mark an English warning, or a phrase inside a message, as one that the catalogues must translate."""
    return text
