"""Flytec's airspace files for the 6020/6030's card."""
