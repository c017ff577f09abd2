"""Edge lists: a row for each link."""
