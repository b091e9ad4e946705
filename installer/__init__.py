"""Set-up from source, and packaging for machines with no Python."""
