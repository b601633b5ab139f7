"""The one reader of time series, for meters, monitoring and prices. `log.read_log` is its door."""
