"""From an energy balance to money: the investment, its cash flows, the indicators and the verdict."""
