"""Colours, keys and charts, drawn alike in the window, in a picture and on paper."""
