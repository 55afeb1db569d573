"""From sources to a sink: reading, selecting, adapting and writing."""
