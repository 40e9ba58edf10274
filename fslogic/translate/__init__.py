"""Descriptions and declarations to a formula that knows no solver, and solutions back to structures."""
