"""Exact route pricers, one per model."""
