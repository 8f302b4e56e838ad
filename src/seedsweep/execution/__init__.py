"""Simulating a design's runs, storing them, and gathering them into results."""
