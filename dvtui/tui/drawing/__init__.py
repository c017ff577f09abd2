"""The map and the chart, drawn as lines of text that know nothing of widgets."""
