"""Answers that need no solver."""
