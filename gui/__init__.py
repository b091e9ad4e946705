"""The window, its charts and its printing."""
