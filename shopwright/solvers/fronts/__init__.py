"""The plans that trade two or three objectives against each other, and the choice among them."""
