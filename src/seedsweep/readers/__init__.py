"""Readers of users' files: the same result as for a clean file, or an error that names the cause."""
