"""Cartons: the closed form of a flat blank, the order in which it folds, and its glue."""
