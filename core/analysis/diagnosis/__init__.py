"""Why a structure is locked or stops short, and where."""
