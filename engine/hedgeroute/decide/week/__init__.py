"""Plans a repeating week above the day: each of its days is an ordinary result."""
