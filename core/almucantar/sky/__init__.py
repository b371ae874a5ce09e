"""Time scales, Earth orientation, apparent places and refraction."""
