"""Reason about feature structures as the TEI Guidelines and ISO 24610 define them."""
