"""Scripts that derive the bundled data, and that help to build and test."""
