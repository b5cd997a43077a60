"""A day under way: ticking off, looking ahead, re-planning, closing, and going on to the next."""
