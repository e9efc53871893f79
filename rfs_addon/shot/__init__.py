"""A presentable shot of the bakes in a scene."""
