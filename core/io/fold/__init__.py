"""FOLD files (specification 1.2), with our own data under ``rfs:`` keys."""
