"""Answers that are descriptions: extensions, and tidy forms of intersections and complements."""
