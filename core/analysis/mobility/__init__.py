"""How a structure can really move: finite freedom, and the branches that meet at its home pose."""
