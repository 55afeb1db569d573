"""Instruments. Each has a codec, a driver, and a simulator that shares no parsing with them."""
