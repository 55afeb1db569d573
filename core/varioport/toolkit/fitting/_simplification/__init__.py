"""The forms that one airspace can take, from fine to coarse, and which of them memory allows."""
