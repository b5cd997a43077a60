"""Choosing between plans."""
