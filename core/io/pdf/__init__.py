"""PDF, and Illustrator files saved with PDF content."""
