"""Plain versions of the kernels, reference data and other helpers of the tests."""
