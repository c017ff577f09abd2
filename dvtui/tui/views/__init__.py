"""What the panes show. A view turns the desk into lines, and knows nothing of Textual."""
