"""The Report, which collects the findings of a job."""
