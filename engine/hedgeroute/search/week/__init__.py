"""Chooses each customer's days together with the routes. Its kernels compile only when a week is planned."""
