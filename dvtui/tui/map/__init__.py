"""The map of the network, drawn as lines of text. `viewport.py` is the way in.

A network that fits the pane gets the labelled map, which `dvtui.layout` lays out and paints. A larger one
gets the overview, in fine dots.
"""
