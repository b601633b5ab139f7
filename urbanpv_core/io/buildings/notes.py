"""A building's notes. Tables and exports hold them as words separated by spaces, which only this module reads."""

from collections import Counter

import numpy as np
import pandas as pd

from urbanpv_core.vocabulary import Note


def notes_in(text: str) -> tuple[Note, ...]:
    """Return the notes in one cell of the column `notes`. One that a later release added is passed over."""
    return tuple(Note(word) for word in text.split() if word in set(Note))


def has_note(buildings: pd.DataFrame, note: Note) -> pd.Series:
    return buildings["notes"].isin([text for text in buildings["notes"].unique() if note in notes_in(text)])


def count_notes(buildings: pd.DataFrame) -> Counter[Note]:
    return Counter(map(Note, " ".join(buildings["notes"]).split()))


def add_note(buildings: pd.DataFrame, where: np.ndarray | pd.Series, note: Note) -> None:
    buildings["notes"] = buildings["notes"].mask(
        np.asarray(where), (buildings["notes"] + f" {note}").str.strip()
    )


def without_note(buildings: pd.DataFrame, note: Note) -> pd.Series:
    """Return the column `notes` with this one taken out."""
    return (" " + buildings["notes"] + " ").str.replace(f" {note} ", " ").str.strip()
