"""Mathematics that knows nothing of folding: least squares, sparse factors, graphs and planar geometry."""
