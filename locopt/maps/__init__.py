"""Leaflet maps, through Folium, that need no internet but for basemap tiles."""
