"""The method ``azimuth``."""
