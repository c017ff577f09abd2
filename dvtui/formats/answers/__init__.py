"""Reads routing tables that were worked out by hand or printed by a program.

`reader` tries the dialects: JSON, dvtui's own output, a filled-in worksheet, and then any other text. The
network is known, so in such text its names and the numbers can be found on any line:

1. `text` goes through the lines. With `lists`, `matrix` and `sentences` it makes a `Block` of each run of
   entries, with the roles that the words near its values give them. For an exercise, `homework` tidies the
   lines first.
2. `roles` finds whose table a block without a title is, and settles the roles that no word gave.
3. `sheets` gathers the entries into a sheet for each round.

Whether an answer is right never affects how it is read.
"""
