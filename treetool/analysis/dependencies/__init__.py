"""Universal Dependencies from trees, by a learned converter, and the CoNLL-U format."""
