"""Models that parse with a chart: the plain and annotated PCFGs, and what `latent` builds on."""
