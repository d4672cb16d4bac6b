"""The process that plays the score on other synthesizers, and sends them its clock."""
