"""OpenStreetMap extracts: `tags` says what may be driven, `extract` reads it, and `cache` keeps it."""
