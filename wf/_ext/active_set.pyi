class ActiveSet:
    """Called from other kernels only."""
