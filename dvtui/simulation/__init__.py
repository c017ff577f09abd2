"""Applies actions, drives an engine and keeps history."""
