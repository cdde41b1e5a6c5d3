"""The demo: a synthetic fleet and its story, made through the real services."""
