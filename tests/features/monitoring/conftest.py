import numpy as np
import pandas as pd
import pytest

from urbanpv_core.features.monitoring.answer import monitor


@pytest.fixture(scope="session")
def sunny():
    """Days of a 5 kWp system at PR 0.8, under a half sine of light from 6:00 to 18:00, with a wavy load."""

    def table(days=3, step="15min", start="2023-06-01", peaks=900.0):
        times = pd.date_range(
            start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=step, inclusive="left"
        )
        hour = (times - times.normalize() + pd.Timedelta(step) / 2) / pd.Timedelta(hours=1)
        peak = np.broadcast_to(peaks, days).repeat(len(times) // days)
        poa = peak * np.maximum(np.sin(np.pi * (hour.to_numpy() - 6) / 12), 0)
        columns = {"ac_kw": poa / 1000 * 5 * 0.8, "poa": poa, "load_kw": 1 + 0.5 * np.cos(hour.to_numpy())}
        return pd.DataFrame(columns, index=times.rename("time")).round(5)

    return table


@pytest.fixture
def check(tmp_path):
    """Save a table, or take bytes, and monitor it."""

    def run(content, kwp=5, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.to_csv().encode())
        return monitor(path, kwp, **options)

    return run
