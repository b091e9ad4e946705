"""The input: its schema, its tables, their validation, and their arrays."""
