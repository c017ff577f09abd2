"""One module for each foreign format. Each turns text into a draft."""
