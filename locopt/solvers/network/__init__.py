"""Network design: sites of several sizes between suppliers and markets, for several products."""
