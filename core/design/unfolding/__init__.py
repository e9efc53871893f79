"""Cut a mesh open into flat pieces that do not overlap, and fold back to it."""
