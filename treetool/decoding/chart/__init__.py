"""Chart parsing with a PCFG: coarse to fine over a pruned forest, or by exact CKY."""
