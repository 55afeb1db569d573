"""The files that readers and writers are given, and the decoding of their text."""
