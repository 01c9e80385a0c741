"""Each paper's reported results beside locopt's. A module for each paper gives its section of the page."""
