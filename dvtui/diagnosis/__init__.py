"""Questions about the tables as they stand: where a packet goes, and why."""
