"""Derive data/atlas.zip from Natural Earth's 1:10m shapefiles: `python -m scripts.atlas FOLDER`."""
