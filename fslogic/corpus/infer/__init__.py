"""Drafting declarations from structures. Start at `infer`."""
