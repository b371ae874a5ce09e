"""A result as text, JSON, tables, pictures and a page."""
