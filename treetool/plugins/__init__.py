"""treetool as a part of other tools."""
