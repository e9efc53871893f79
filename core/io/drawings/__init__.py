"""What all line drawings share: the meaning of their pens, and the way from loose lines to facets."""
