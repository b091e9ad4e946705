"""The views of a plan in the window, and its exports."""
