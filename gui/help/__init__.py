"""The manual, which opens offline from Help and F1."""
