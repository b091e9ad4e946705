"""Playing orders through patient by patient, and tuning them on what happens. See docs/rehearsal.md."""
