"""Quantile regressions that stand in for the hourly model.

What the hours decide is how much of the output is used on site and what it saves. Both depend on size,
ageing and demand only through the ratio of production to demand, so each is regressed on a spline of that
ratio. Size, payback and IRR then follow from the same arithmetic as in the physical engine.
"""
