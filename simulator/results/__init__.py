"""Results and checkpoints: storing, opening, comparing and exporting them."""
