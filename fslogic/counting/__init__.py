"""Counting, listing and sampling the structures of a type."""
