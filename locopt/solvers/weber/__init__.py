"""Storages placed freely, on the plane or the sphere: the Weber problem, with one storage or several."""
