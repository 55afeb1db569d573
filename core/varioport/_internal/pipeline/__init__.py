"""From sources, through filters, to a sink."""
