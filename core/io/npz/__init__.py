"""The .npz schema of the paper's authors."""
