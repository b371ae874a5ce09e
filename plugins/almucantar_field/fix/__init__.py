"""The method ``altitude-fix``."""
