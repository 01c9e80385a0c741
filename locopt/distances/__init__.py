"""How far apart things are: in a straight line, by the user's matrix, or along a network."""
