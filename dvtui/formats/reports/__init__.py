"""Runs as text, worksheets, JSON, CSV and logs."""
