"""Engines compute routing tables, step by step, behind one interface."""
