"""The paper's stages, from a Structure to A(θ) (Sections 2.3 to 2.5), and the Motion that solvers make."""
