"""Board of some thickness round a rigid motion, for the eye alone."""
