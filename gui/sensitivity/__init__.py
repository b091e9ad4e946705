"""The Sensitivity view, random incidents, and the study's figures."""
