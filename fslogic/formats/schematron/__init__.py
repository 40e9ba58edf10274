"""Declarations as ISO Schematron, for XML editors that validate as one types."""
