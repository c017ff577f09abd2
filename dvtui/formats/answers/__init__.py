"""Reads routing tables that were worked by hand or by a program."""
