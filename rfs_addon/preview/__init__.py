"""What is worked out about a structure while Blender runs, and the object that shows its poses."""
