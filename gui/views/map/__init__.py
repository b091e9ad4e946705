"""The Map page, and the street map behind it."""
