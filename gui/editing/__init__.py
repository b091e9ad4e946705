"""The incident's tables, its settings and its problems."""
