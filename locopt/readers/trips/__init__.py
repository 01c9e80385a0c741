"""Tables of trips: what matrices, lanes, edges and layers of lines share."""
