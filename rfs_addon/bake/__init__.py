"""Motions as Blender animations that play without the add-on."""
