"""Rules that the Earth sets on where a new storage may stand: on land, within borders, near a road."""
