"""Networks as rows of cells. `dialects.py` lists the layouts, and chooses among them."""
