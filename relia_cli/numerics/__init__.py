"""Plain algorithms that know nothing of reliability."""
