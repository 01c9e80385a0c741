"""The plane and the sphere, the allowed area, and service zones."""
