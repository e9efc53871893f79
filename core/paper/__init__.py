"""Paper that bends: a bar-and-hinge shell, folded quasi-statically. Its motions are not rigid."""
