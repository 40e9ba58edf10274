"""Frozen descriptions, declarations, the type hierarchy, places and findings."""
