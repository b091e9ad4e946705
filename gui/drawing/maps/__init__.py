"""Maps, painted alike in the window and on paper."""
