"""The cases of the paper, with its published parameters."""
