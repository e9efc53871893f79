"""Our own record of a structure, which FOLD and .npz files both carry."""
