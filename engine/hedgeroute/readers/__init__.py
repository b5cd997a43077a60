"""Files in, a problem out."""
