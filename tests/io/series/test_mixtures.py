"""One known load, written in random mixtures of layout, step, unit, stamp, clock and counter."""

import json
import random

import numpy as np
import pandas as pd
import pytest

from urbanpv_core import InputError
from urbanpv_core.io.meters.reader import load_from_bytes

ZONE, FILES = "Europe/Madrid", 60
FIRST_DAYS = ["2024-03-30", "2024-10-26", "2025-01-14", "2025-07-30"]
PER_KWH = {"kWh": 1, "Wh": 1000, "kW": 1, "W": 1000}


def known_load(first_day):
    """kWh in each five minutes of three days."""
    first = pd.Timestamp(first_day)
    times = pd.date_range(first, first + pd.Timedelta(days=3), freq="5min", tz=ZONE)[:-1]
    return pd.Series(np.random.default_rng(0).integers(5, 200, len(times)) / 1000, times)


def metered(load, rng):
    """Each row's `start`, `end` and `kwh`. The step may change at a midnight."""
    steps = [rng.choice([5, 10, 15, 30, 60])] * 3
    if rng.random() < 0.4:
        steps[rng.randint(1, 2) :] = [rng.choice([15, 30, 60])] * 2
    parts = []
    for (_, day), step in zip(load.groupby(load.index.date), steps, strict=False):
        kwh = day.resample(f"{step}min").sum()
        parts.append(
            pd.DataFrame({"start": kwh.index, "end": kwh.index + kwh.index.freq, "kwh": kwh.to_numpy()})
        )
    return pd.concat(parts, ignore_index=True)


def valued(rows, kind, unit, rng):
    if kind == "interval":
        hours = 1 if unit.endswith("h") else (rows["end"] - rows["start"]) / pd.Timedelta(hours=1)
        return rows.assign(value=rows["kwh"] / hours * PER_KWH[unit])
    if kind == "daily counter":
        count = rows["kwh"].groupby(rows["start"].dt.date).cumsum()
    else:
        count = 4321 + rows["kwh"].cumsum()
        # A drop-out loses nothing that an hour's sum would show, unless it is on the hour.
        within_hours = list(rows.index[rows["end"].dt.minute > 0][1:])
        count[rng.sample(within_hours, min(len(within_hours), 1))] = 0
    opening = {"start": pd.NaT, "end": rows["start"][0], "value": 4321 * (kind == "counter")}
    counts = pd.DataFrame([opening, *rows.assign(value=count).to_dict("records")])
    return counts.assign(value=counts["value"] * PER_KWH[unit])


def stamped(rows, mark, clock, rng):
    """The columns that tell the time."""
    times = rows[mark]
    name = rng.choice(["Fecha y hora", "Timestamp", mark])
    match clock:
        case "offset":
            return {mark: times.map(pd.Timestamp.isoformat)}
        case "utc":
            return {f"{mark} (UTC)": times.dt.tz_convert("UTC").dt.strftime("%Y-%m-%d %H:%M")}
        case "unix":
            return {f"{mark} time": times.map(lambda time: str(int(time.timestamp())))}
        case "suffix":
            return {name: times.dt.strftime("%Y-%m-%d %H:%M:%S %Z")}
        case "serial":
            days = (times.dt.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
            return {name: days.map("{:.8f}".format)}
        case "apart":
            return {"Fecha": times.dt.strftime("%d/%m/%Y"), "Hora": times.dt.strftime("%H:%M")}
        case "numbered":
            start = rows["start"]
            number = (start - start.dt.normalize()) // (rows["end"] - start) + 1
            return {"Fecha": start.dt.strftime("%d/%m/%Y"), "Hora": number.astype(str)}
    return {name: times.dt.strftime(rng.choice(["%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H%M"]))}


def laid_out(times, values, unit, layout, rng):
    table, name = pd.DataFrame(times), rng.choice(["Consumo", "Consumption", "Import", "Verbrauch"])
    separator, decimal = rng.choice([(";", ","), (",", "."), ("\t", ".")])
    title, named = rng.choice(["", f"Mi casa\nDesde{separator}01/01/2024\n\n"]), f"{name} ({unit})"
    match layout:
        case "json":
            return json.dumps(table.assign(**{named: values}).to_dict("records"))
        case "periods":
            period = np.arange(len(table)) // 7 % 3
            spare = rng.choice([0, np.nan])
            table = table.assign(
                **{f"{name} P{p + 1} ({unit})": values.where(period == p, spare) for p in range(3)}
            )
        case "long":
            rows = table.assign(sensor=name, value=values, unit=unit)
            table = pd.concat([rows, rows.assign(sensor="Voltage", value=230.5, unit="V")]).sort_index(
                kind="stable"
            )
        case "unit row":
            head = separator.join([*table, "Self-consumption", name]) + "\n"
            head += separator.join([""] * len(times) + [f"[{unit}]"] * 2) + "\n"
            table = table.assign(own=values / 3, whole=values)
            return title + head + table.to_csv(sep=separator, decimal=decimal, index=False, header=False)
        case _:
            table = table.assign(**{named: values})[:: -1 if layout == "newest first" else 1]
    return title + table.to_csv(sep=separator, decimal=decimal, index=False)


def mixture(seed):
    rng = random.Random(seed)
    load = known_load(rng.choice(FIRST_DAYS))
    kind = rng.choice(["interval"] * 3 + ["counter", "daily counter"])
    counts = kind != "interval"
    unit = rng.choice(["kWh", "Wh"] if counts else list(PER_KWH))
    rows = valued(metered(load, rng), kind, unit, rng)
    clock = rng.choice(
        ["offset", "utc", "unix", "suffix", "serial", "apart", "local", *["numbered"] * (not counts)]
    )
    times = stamped(rows, "end" if counts else rng.choice(["start", "end"]), clock, rng)
    layout = rng.choice(["plain", "newest first", "json", "long", "unit row", *["periods"] * (not counts)])
    return laid_out(times, rows["value"].round(6), unit, layout, rng), load.resample("h").sum()


def test_each_is_read_to_the_same_hours_or_refused():
    refused = []
    for seed in range(FILES):
        text, truth = mixture(seed)
        try:
            hours = load_from_bytes(text.encode()).whole_hours
        except InputError:
            refused.append(seed)
            continue
        assert list(hours.index) == list(truth.index), seed
        assert hours.tolist() == pytest.approx(truth.tolist(), abs=1e-5), seed
    assert len(refused) <= FILES / 10, refused
