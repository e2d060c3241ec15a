"""The book's figures: one shared style, and one module of drawing code per topic."""
