"""Motion under gravity, springs and motors. MuJoCo integrates it."""
