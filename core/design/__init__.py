"""Tools that make a new Structure from an old one."""
