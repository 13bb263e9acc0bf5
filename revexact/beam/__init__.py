"""The one beam search. A kind of problem brings its moves and its score as a `Landscape`."""
