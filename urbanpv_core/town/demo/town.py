"""Build the demo town, once."""

import tomllib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from urbanpv_core.errors import InputError, error_context
from urbanpv_core.helpers.arguments import public
from urbanpv_core.helpers.progress import Progress
from urbanpv_core.io.assumptions_file import read_assumptions
from urbanpv_core.resources import DATA, home
from urbanpv_core.town import store
from urbanpv_core.town.build.checkpoints import release_digest
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import DEFAULT_ASSUMPTIONS


def demo_parameters() -> dict[str, Any]:
    return tomllib.loads((DATA / "demo.toml").read_text(encoding="utf-8"))


@public
def build_demo(
    out: str | Path, *, assumptions: str | Path = DEFAULT_ASSUMPTIONS, progress: Progress | None = None
) -> Town:
    """Generate the demo's buildings and weather, and build them as any town is built.

    Parameters
    ----------
    out, assumptions, progress
        As in `build`.

    Returns
    -------
    Town

    Examples
    --------
    >>> build_demo("towns/vilasol").made_up
    True
    """
    from urbanpv_core.helpers.progress import silent
    from urbanpv_core.town.build.pipeline import assemble
    from urbanpv_core.town.demo.buildings import generate_stock
    from urbanpv_core.town.demo.weather import generate_weather

    store.check_target(Path(out))
    progress = progress or silent
    progress(0.0, "inventing")
    parameters = demo_parameters()
    rng = np.random.default_rng(parameters["seed"])
    stock, weather = generate_stock(parameters, rng), generate_weather(parameters, rng)
    inputs: dict[str, str | Path] = {"buildings": "generated", "weather": "generated"}
    town = assemble(
        stock, weather, read_assumptions(assumptions), inputs, None, parameters["timezone"], progress
    )
    return store.save(replace(town, manifest=town.manifest.model_copy(update={"made_up": True})), Path(out))


def open_demo(progress: Progress | None = None) -> Town:
    """The demo town from urbanpv's own folder, built there first if it is absent, damaged or out of date."""
    folder, stamp = home() / "demo", home() / "demo.version"
    version = release_digest()
    with error_context(home()):
        home().mkdir(parents=True, exist_ok=True)
    with FileLock(home() / "demo.lock"):
        if stamp.exists() and stamp.read_text() == version:
            with suppress(InputError):
                return store.open_town(folder)
        town = build_demo(folder, progress=progress)
        stamp.write_text(version)
        return town
