"""Streets from an OpenStreetMap extract, and travel along them. Nothing here knows of incidents."""
