"""Changes to a structure in the scene, made from what is selected. The operators call these."""
