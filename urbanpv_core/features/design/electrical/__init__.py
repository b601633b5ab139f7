"""From light on the cells to AC power: modules, strings and inverters."""
