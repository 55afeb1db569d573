"""What every layer needs: the Report, and the files that plugins are handed."""
