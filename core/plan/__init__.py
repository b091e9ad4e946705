"""The result, and what is worked out from it."""
