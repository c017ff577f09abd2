"""One exercise, from the sheet to the gradebook.

`questions` plays an exercise, and says which entries it asks at which moments. The sheet prints those, the
app asks them and `points` marks them, so the three cannot disagree.
"""
