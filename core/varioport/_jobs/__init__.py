"""The jobs that build on the pipeline."""
