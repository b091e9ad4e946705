"""Routes for named teams, which every step of the search makes or changes."""
