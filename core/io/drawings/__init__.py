"""Line drawings: SVG, .cp, .opx and DXF, and the one step that turns their loose lines into facets."""
