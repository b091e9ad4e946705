"""Everything that works without a window. Nothing here imports Qt."""

VERSION = "1.1.0"
DISCLAIMER = "First Hours is a planning aid. It has not been validated in the field."
