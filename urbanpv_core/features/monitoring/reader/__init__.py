"""Reading a logger's or an inverter portal's export."""
