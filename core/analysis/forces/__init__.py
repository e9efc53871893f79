"""What it takes to hold a structure in each pose of its fold."""
