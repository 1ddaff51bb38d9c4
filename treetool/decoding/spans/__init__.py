"""Search over spans that a network scores, and the kernels that run the network."""
